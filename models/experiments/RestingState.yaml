label: RestingState
description: |-
  Five minutes of BOLD, and its functional connectivity, in 40 Wong-Wang regions
  The coupling is just short of a steep rise in activity, where noise spreads furthest.
  Connected regions correlate more than the others.
dynamics:
  iri: tvbo:ReducedWongWang
  parameters:
    w: {value: 0.3}
    I_o: {value: 0.34}
network:
  graph_generator:
    type: Spatial
    seed: 1
    parameters: {n: {value: 40}, k: {value: 4}}
  parameters:
    conduction_speed: {value: 3.0, unit: mm_per_ms}
coupling:
  iri: tvbo:Linear
  parameters: {a: {value: 0.47}}
integration:
  method: heun
  step_size: 2.0
  transient_time: 20000  # as long as the haemodynamic response
  duration: 300000
  noise: {parameters: {sigma: {value: 0.002}}}
observations:
  bold: {source: [S], iri: "tvbo:BOLD_TVB", period: 720.0}
  fc:
    source: [bold]
    iri: tvbo:FC
    parameters: {fisher_z: {value: false}}
