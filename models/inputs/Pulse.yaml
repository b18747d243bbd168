name: Pulse
description: One rectangular pulse
event_type: stimulus
equation: {rhs: "Piecewise((amplitude, (t >= onset) & (t < onset + duration)), (0.0, True))"}
parameters:
  onset: {value: 0.0, description: Time at which the pulse starts}
  duration: {value: 1.0, description: Length of the pulse}
  amplitude: {value: 1.0, description: Height of the pulse}
