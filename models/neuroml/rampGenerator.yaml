name: rampGenerator
iri: "neuroml:rampGenerator"
description: A current that changes linearly for a while
parameters:
  delay: {unit: ms}
  duration: {unit: ms}
  startAmplitude: {unit: pA}
  finishAmplitude: {unit: pA}
  baselineAmplitude: {unit: pA}
derived_variables:
  signal:
    unit: pA
    equation: "Piecewise((startAmplitude + (finishAmplitude - startAmplitude)*(t - delay)/duration, And(t >= delay, t < delay + duration)), (baselineAmplitude, True))"
