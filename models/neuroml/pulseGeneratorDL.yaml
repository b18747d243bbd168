name: pulseGeneratorDL
iri: "neuroml:pulseGeneratorDL"
description: A constant dimensionless input for a while
parameters:
  delay: {unit: ms}
  duration: {unit: ms}
  amplitude: {}
derived_variables:
  signal:
    equation: "Piecewise((amplitude, And(t >= delay, t < delay + duration)), (0, True))"
