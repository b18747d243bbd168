description: 84 Wong-Wang nodes, all connected, with noise and without delays.
dynamics: {iri: "tvbo:ReducedWongWang", output: [S]}
network:
  graph_generator: {type: Spatial, parameters: {n: 84, k: 83, size: 230}}
coupling: {iri: "tvbo:Linear", delayed: false, parameters: {a: 0.15}}
integration: {method: heun, step_size: 0.1, noise: {parameters: {sigma: 0.0001}}}
