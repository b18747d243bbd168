label: EvokedResponse
description: |-
  A pulse to one of 40 resting Jansen-Rit columns spreads through the network
  Column 0 answers with a wave of about 10 mV; its targets follow, later and weaker.
dynamics:
  iri: tvbo:JansenRit
  parameters:
    v0: {value: 6.0}
    mu: {value: 0.05}  # too little to oscillate
  derived_variables:
    eeg: {equation: {rhs: y1 - y2}, unit: mV}
  output: [eeg]
network:
  graph_generator:
    type: Spatial
    seed: 1
    parameters: {n: {value: 40}, k: {value: 8}}
  parameters:
    conduction_speed: {value: 3.0, unit: mm_per_ms}
coupling:
  iri: tvbo:SigmoidalJansenRit
  parameters: {a: {value: 110.0}}  # a little more, and the wave sets off the whole network
events:
  pulse:
    iri: tvbo:Gaussian
    target_variable: y4
    nodes: [0]
    parameters:
      center: {value: 1100.0}  # 100 ms after the transient
      width: {value: 10.0}
      amplitude: {value: 0.11}
integration: {method: heun, step_size: 0.5, transient_time: 1000, duration: 500}
observations:
  mean_field: {source: [eeg], iri: "tvbo:GlobalAverage", period: 1.0, unit: mV}
