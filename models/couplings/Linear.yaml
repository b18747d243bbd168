name: Linear
description: The weighted sum of the sources, scaled and shifted
parameters:
  a: {value: 0.00390625, description: Coupling strength}
  b: {value: 0.0, description: Offset}
pre_expression: {rhs: x_j}
post_expression: {rhs: a*gx + b}
