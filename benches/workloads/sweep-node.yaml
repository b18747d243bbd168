description: 10,000 points of one Jansen-Rit node, to set beside `population`.
dynamics: {iri: "tvbo:JansenRit", output: [y0]}
integration: {method: heun, step_size: 0.1}
observations:
  final: {source: [y0], aggregation: last}
explorations:
  drive:
    space:
      mu: {domain: {lo: 0.1, hi: 0.3, n: 10000}}
    record: [final]
