name: sineGenerator
iri: "neuroml:sineGenerator"
description: A sinusoidal current for a while
parameters:
  delay: {unit: ms}
  duration: {unit: ms}
  amplitude: {unit: pA}
  period: {unit: ms}
  phase: {}
derived_variables:
  signal:
    unit: pA
    equation: "Piecewise((amplitude*sin(phase + 2*3.14159265*(t - delay)/period), And(t >= delay, t < delay + duration)), (0, True))"
