description: 84 Jansen-Rit nodes, all connected, with delays and a sigmoid of the source.
dynamics: {iri: "tvbo:JansenRit", output: [y0]}
network:
  graph_generator: {type: Spatial, parameters: {n: 84, k: 83, size: 230}}
coupling: {iri: "tvbo:SigmoidalJansenRit"}
integration: {method: heun, step_size: 0.1}
