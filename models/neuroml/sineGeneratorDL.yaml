name: sineGeneratorDL
iri: "neuroml:sineGeneratorDL"
description: A sinusoidal dimensionless input for a while
parameters:
  delay: {unit: ms}
  duration: {unit: ms}
  amplitude: {}
  period: {unit: ms}
  phase: {}
derived_variables:
  signal:
    equation: "Piecewise((amplitude*sin(phase + 2*3.14159265*(t - delay)/period), And(t >= delay, t < delay + duration)), (0, True))"
