description: 84 2-D oscillators, all connected, with delays and a coupling that does not factor.
dynamics: {iri: "tvbo:Generic2dOscillator", output: [V]}
network:
  graph_generator: {type: Spatial, parameters: {n: 84, k: 83, size: 230}}
coupling: {name: Saturating, pre_expression: tanh(x_j - x_i), post_expression: 0.1*gx}
integration: {method: heun, step_size: 0.1}
