name: pulseGenerator
iri: "neuroml:pulseGenerator"
description: A constant current for a while
parameters:
  delay: {unit: ms}
  duration: {unit: ms}
  amplitude: {unit: pA}
derived_variables:
  signal:
    unit: pA
    equation: "Piecewise((amplitude, And(t >= delay, t < delay + duration)), (0, True))"
