name: Sine
description: A sine wave
event_type: stimulus
equation: {rhs: amplitude*sin(2*pi*frequency*t + phase)}
parameters:
  frequency: {value: 10.0, description: Cycles per unit of model time (0.01 is 10 Hz in ms)}
  amplitude: {value: 1.0, description: Peak value}
  phase: {value: 0.0, unit: rad, description: Phase at time 0}
