name: Constant
description: A steady input
event_type: stimulus
equation: {rhs: amplitude}
parameters:
  amplitude: {value: 1.0, description: Value of the input}
