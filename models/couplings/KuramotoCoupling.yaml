name: KuramotoCoupling
description: The sine of the phase difference between source and target
parameters:
  a: {value: 1.0, description: Coupling strength}
  N: {value: 1.0, description: Divisor; set it to the number of nodes for a mean field}
pre_expression: {rhs: sin(x_j - x_i)}
post_expression: {rhs: a*gx/N}
