name: SigmoidalJansenRit
description: The pyramidal firing rate of Jansen-Rit sources, from their two potentials
parameters:
  cmin: {value: 0.0, unit: per_ms, description: Lowest firing rate}
  cmax: {value: 0.005, unit: per_ms, description: Highest firing rate}
  midpoint: {value: 6.0, unit: mV, description: Potential at which the rate is half way}
  r: {value: 0.56, unit: per_mV, description: Steepness of the rate curve}
  a: {value: 1.0, description: Coupling strength}
pre_expression: {rhs: "cmin + (cmax - cmin)/(1 + exp(r*(midpoint - (x_j[0] - x_j[1]))))"}
post_expression: {rhs: a*gx}
