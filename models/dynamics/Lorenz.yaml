name: Lorenz63
description: "Three modes of convection, the classic chaotic attractor"
references:
  - "Lorenz (1963). Deterministic nonperiodic flow. Journal of the Atmospheric Sciences 20, 130-141."
parameters:
  sigma: {value: 10.0, description: Prandtl number}
  rho: {value: 28.0, description: "Rayleigh number, relative to the onset of convection"}
  beta: {value: 2.6666666666666665, description: "Shape factor of the rolls, 8/3"}
coupling_inputs:
  c_glob: {description: Network input to X}
state_variables:
  X:
    description: Speed of the convection
    equation: {rhs: sigma*(Y - X) + c_glob}
    initial_value: 0.0
    coupling_variable: true
  Y:
    description: Temperature difference between rising and sinking fluid
    equation: {rhs: rho*X - Y - X*Z}
    initial_value: 10.0
  Z:
    description: Bend of the vertical temperature profile
    equation: {rhs: X*Y - beta*Z}
    initial_value: 0.0
