label: DelayedNetwork
description: |-
  Alpha rhythm in 80 noisy Jansen-Rit columns, coupled with conduction delays
  Each column oscillates near 11 Hz; coupling and noise make their sum wax and wane.
dynamics:
  iri: tvbo:JansenRit
  parameters:
    v0: {value: 6.0}  # the paper's value, which gives alpha
  derived_variables:
    eeg: {equation: {rhs: y1 - y2}, unit: mV}
  state_variables:
    y4:
      noise: {parameters: {sigma: {value: 0.01}}}
  output: [eeg]
network:
  graph_generator:
    type: Spatial
    seed: 1
    parameters: {n: {value: 80}, k: {value: 8}}
  parameters:
    conduction_speed: {value: 3.0, unit: mm_per_ms}
coupling:
  iri: tvbo:SigmoidalJansenRit
  parameters: {a: {value: 5.0}}
integration: {method: heun, step_size: 0.5, transient_time: 1000, duration: 5000}
observations:
  mean_field: {source: [eeg], iri: "tvbo:GlobalAverage", period: 2.0}
