description: 64 gains of the coupling among 379 Wong-Wang nodes, with noise and without delays, in single precision.
dynamics: {iri: "tvbo:ReducedWongWang", output: [S]}
network:
  graph_generator: {type: Spatial, parameters: {n: 379, k: 378, size: 230}}
coupling: {iri: "tvbo:Linear", delayed: false}
integration: {method: heun, step_size: 0.1, noise: {parameters: {sigma: 0.0001}}}
execution: {precision: float32}
explorations:
  gain: {space: {Linear.a: {domain: {lo: 0, hi: 0.3, n: 64}}}}
