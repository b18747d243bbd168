name: Sigmoidal
description: The weighted sum of the sources, passed through a logistic curve
parameters:
  cmin: {value: -1.0, description: Lowest output}
  cmax: {value: 1.0, description: Highest output}
  midpoint: {value: 0.0, description: Sum at which the output is half way}
  a: {value: 1.0, description: Gain on the sum}
  sigma: {value: 230.0, description: Width of the transition}
pre_expression: {rhs: x_j}
post_expression: {rhs: cmin + (cmax - cmin)/(1 + exp(-a*(gx - midpoint)/sigma))}
