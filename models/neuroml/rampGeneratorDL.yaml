name: rampGeneratorDL
iri: "neuroml:rampGeneratorDL"
description: A dimensionless input that changes linearly for a while
parameters:
  delay: {unit: ms}
  duration: {unit: ms}
  startAmplitude: {}
  finishAmplitude: {}
  baselineAmplitude: {}
derived_variables:
  signal:
    equation: "Piecewise((startAmplitude + (finishAmplitude - startAmplitude)*(t - delay)/duration, And(t >= delay, t < delay + duration)), (baselineAmplitude, True))"
