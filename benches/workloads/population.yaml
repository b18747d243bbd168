description: 4,096 uncoupled Jansen-Rit nodes, each with its own drive, which is the node update alone.
dynamics:
  iri: tvbo:JansenRit
  parameters:
    mu: {distribution: {name: Uniform, domain: {lo: 0.2199999, hi: 0.2200001}}}
  output: [y0]
network: {number_of_nodes: 4096}
integration: {method: heun, step_size: 0.1}
