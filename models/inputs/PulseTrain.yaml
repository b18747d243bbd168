name: PulseTrain
description: Rectangular pulses that repeat, the first at time 0
event_type: stimulus
equation: {rhs: "Piecewise((amplitude, Mod(t*frequency, 1) < duty_cycle), (0.0, True))"}
parameters:
  frequency: {value: 1.0, description: Pulses per unit of model time (0.01 is 10 Hz in ms)}
  duty_cycle: {value: 0.5, description: Fraction of each period that the pulse lasts}
  amplitude: {value: 1.0, description: Height of the pulses}
