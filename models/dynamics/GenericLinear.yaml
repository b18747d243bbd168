name: GenericLinear
description: One linear variable that decays and sums its input
references:
  - "Galán (2008). On how network architecture determines the dominant patterns of spontaneous neural activity. PLoS ONE 3, e2148."
parameters:
  gamma: {value: -10.0, unit: per_ms, description: Growth rate; negative for decay}
coupling_inputs:
  c_glob: {description: Input from the network}
state_variables:
  x:
    description: Activity
    equation: {rhs: gamma*x + c_glob}
    initial_value: 0.1
    coupling_variable: true
