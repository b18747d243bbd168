name: Difference
description: Diffusive coupling, which pulls a node towards its sources
parameters:
  a: {value: 0.1, description: Coupling strength}
pre_expression: {rhs: x_j - x_i}
post_expression: {rhs: a*gx}
