description: How alike two connectivities are, as the correlation of their entries above the diagonal
pipeline:
  - callable: {name: fc_upper_corr}
