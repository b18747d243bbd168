description: 84 phase oscillators, all connected, with delays and the sine of a difference.
dynamics: {iri: "tvbo:Kuramoto", output: [theta]}
network:
  graph_generator: {type: Spatial, parameters: {n: 84, k: 83, size: 230}}
coupling: {iri: "tvbo:KuramotoCoupling", parameters: {a: 0.01}}
integration: {method: heun, step_size: 0.1}
