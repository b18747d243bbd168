description: The mean over the nodes, once a period
iri: tvbo:SubSample
pipeline:
  - equation: {rhs: global_mean(X)}
