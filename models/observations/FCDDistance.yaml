description: The Kolmogorov-Smirnov distance between the entries of two FCD matrices, above their diagonals
parameters:
  k: {value: 1, description: The first diagonal that counts. A later one leaves out windows that overlap}
pipeline:
  - callable: {name: fcd_ks_distance}
    arguments: {k: {value: k}}
