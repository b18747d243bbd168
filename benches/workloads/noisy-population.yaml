description: 4,096 uncoupled Jansen-Rit nodes with noise on all six states, which is mostly the drawing of that noise.
dynamics: {iri: "tvbo:JansenRit", output: [y0]}
network: {number_of_nodes: 4096}
integration: {method: heun, step_size: 0.1, noise: {parameters: {sigma: 0.0001}}}
