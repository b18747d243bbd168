dynamics: {iri: "tvbo:CoombesByrne"}
network: {weights: [[0, 1, 0], [0.5, 0, 2], [0.3, 0, 0]], lengths: [[0, 0.6, 0], [0.3, 0, 0], [1.5, 0, 0]]}
integration: {method: heun, step_size: 0.0005, duration: 0.2}
