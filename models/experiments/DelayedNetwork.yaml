label: DelayedNetwork
description: |-
  Alpha rhythm in 80 noisy Jansen-Rit columns, coupled with conduction delays
  The columns lock into a common rhythm near 10 Hz, which waxes and wanes.
  With a conduction speed of 3, the longer delays pull them apart and their mean is flat.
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
    conduction_speed: {value: 7.0, unit: mm_per_ms}
coupling:
  iri: tvbo:SigmoidalJansenRit
  parameters: {a: {value: 20.0}}
integration: {method: heun, step_size: 0.5, transient_time: 2000, duration: 5000}
observations:
  mean_field: {source: [eeg], iri: "tvbo:GlobalAverage", period: 2.0, unit: mV}
