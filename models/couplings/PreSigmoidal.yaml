name: PreSigmoidal
description: Each source passes a steep threshold before the sum, as in Hopfield networks
parameters:
  H: {value: 0.5, description: Scale of the output}
  Q: {value: 1.0, description: Offset of the hyperbolic tangent}
  G: {value: 60.0, description: Steepness at the threshold}
  P: {value: 1.0, description: Gain on the source}
  theta: {value: 0.5, description: Threshold}
pre_expression: {rhs: H*(Q + tanh(G*(P*x_j - theta)))}
post_expression: {rhs: gx}
