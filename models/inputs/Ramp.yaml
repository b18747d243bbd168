name: Ramp
description: A straight rise from 0 that then holds its last value
event_type: stimulus
equation: {rhs: "amplitude*Min(Max((t - t_start)/(t_end - t_start), 0), 1)"}
parameters:
  t_start: {value: 0.0, description: Time at which the rise starts}
  t_end: {value: 10.0, description: Time at which the rise ends}
  amplitude: {value: 1.0, description: Last value}
