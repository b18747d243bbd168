label: BifurcationSweep
description: |-
  The range of a Jansen-Rit column's potential as its input grows
  The column rests up to mu = 0.11, spikes slowly up to 0.135, then oscillates in
  the alpha band, and comes to rest again beyond about 0.33.
dynamics:
  name: JansenRit
  iri: tvbo:JansenRit
  parameters:
    v0: {value: 6.0}
  derived_variables:
    eeg: {equation: {rhs: y1 - y2}, unit: mV}
  output: [eeg]
integration: {method: heun, step_size: 0.5, transient_time: 8000, duration: 2000}
observations:
  lowest:
    unit: mV
    source: [eeg]
    pipeline: [{equation: {rhs: min(X)}}]
  highest:
    unit: mV
    source: [eeg]
    pipeline: [{equation: {rhs: max(X)}}]
explorations:
  input:
    space:
      JansenRit.mu: {domain: {lo: 0.0, hi: 0.4, n: 81}}
    record: [lowest, highest]
