description: How closely the nodes' phases agree at each sample, from 0 to 1
pipeline:
  - equation: {rhs: sqrt(global_mean(cos(X))**2 + global_mean(sin(X))**2)}
