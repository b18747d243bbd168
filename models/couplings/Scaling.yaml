name: Scaling
description: The weighted sum of the sources, scaled
parameters:
  a: {value: 0.00390625, description: Coupling strength}
pre_expression: {rhs: x_j}
post_expression: {rhs: a*gx}
