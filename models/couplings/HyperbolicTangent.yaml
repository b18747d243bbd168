name: HyperbolicTangent
description: Each source saturates through a hyperbolic tangent before the sum
parameters:
  a: {value: 1.0, description: Half of the largest output}
  b: {value: 1.0, description: Gain on the source}
  midpoint: {value: 0.0, description: Scaled source at half output}
  sigma: {value: 1.0, description: Width of the transition}
pre_expression: {rhs: a*(1 + tanh((b*x_j - midpoint)/sigma))}
post_expression: {rhs: gx}
