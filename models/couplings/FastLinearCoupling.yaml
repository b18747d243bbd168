name: FastLinearCoupling
description: Linear coupling of the gating variable S, without delays
parameters:
  G: {value: 0.1, description: Coupling strength}
  b: {value: 0.0, description: Offset}
pre_expression: {rhs: x_j}
post_expression: {rhs: G*gx + b}
delayed: false
local_states: [S]
