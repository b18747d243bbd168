name: Gaussian
description: One smooth, bell-shaped pulse
event_type: stimulus
equation: {rhs: amplitude*exp(-((t - center)/width)**2)}
parameters:
  center: {value: 50.0, description: Time of the peak}
  width: {value: 10.0, description: Time from the peak to 1/e of its height}
  amplitude: {value: 1.0, description: Height of the peak}
