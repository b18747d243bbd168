description: 998 2-D oscillators with 36 delayed connections each.
dynamics: {iri: "tvbo:Generic2dOscillator", output: [V]}
network:
  graph_generator: {type: Spatial, parameters: {n: 998, k: 36, size: 190, scale: 12}}
coupling: {iri: "tvbo:Linear", parameters: {a: 0.01}}
integration: {method: heun, step_size: 0.1}
