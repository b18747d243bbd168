name: WilsonCowan
description: Firing of an excitatory and an inhibitory population
references:
  - "Wilson and Cowan (1972). Excitatory and inhibitory interactions in localized populations of model neurons. Biophysical Journal 12, 1-24."
parameters:
  c_ee: {value: 12.0, description: Strength from excitatory to excitatory cells}
  c_ei: {value: 4.0, description: Strength from inhibitory to excitatory cells}
  c_ie: {value: 13.0, description: Strength from excitatory to inhibitory cells}
  c_ii: {value: 11.0, description: Strength from inhibitory to inhibitory cells}
  P: {value: 0.0, description: Steady input to excitatory cells}
  Q: {value: 0.0, description: Steady input to inhibitory cells}
  a_e: {value: 1.2, description: How sharply excitatory cells switch on}
  a_i: {value: 1.0, description: How sharply inhibitory cells switch on}
  b_e: {value: 2.8, description: Midpoint of the excitatory response}
  b_i: {value: 4.0, description: Midpoint of the inhibitory response}
  c_e: {value: 1.0, description: Height of the excitatory response}
  tau_e: {value: 10.0, unit: ms, description: Time constant of excitatory cells}
  r_e: {value: 1.0, description: Refractoriness of excitatory cells}
  k_e: {value: 1.0, description: Fraction of excitatory cells that can respond at rest}
  alpha_e: {value: 1.0, description: Gain on the input to excitatory cells}
  theta_e: {value: 0.0, description: Offset taken from the input to excitatory cells}
  c_i: {value: 1.0, description: Height of the inhibitory response}
  tau_i: {value: 10.0, unit: ms, description: Time constant of inhibitory cells}
  r_i: {value: 1.0, description: Refractoriness of inhibitory cells}
  k_i: {value: 1.0, description: Fraction of inhibitory cells that can respond at rest}
  alpha_i: {value: 1.0, description: Gain on the input to inhibitory cells}
  theta_i: {value: 0.0, description: Offset taken from the input to inhibitory cells}
  shift_sigmoid: {value: 1.0, description: "At 1, responses of height 1 pass through the origin; 0 leaves them unshifted"}
coupling_inputs:
  c_glob: {description: Network input to excitatory cells}
functions:
  response:
    description: Logistic response of a population
    arguments: [{name: input}, {name: height}, {name: steepness}, {name: midpoint}]
    equation: {rhs: height/(1 + exp(-steepness*(input - midpoint))) - shift_sigmoid/(1 + exp(steepness*midpoint))}
derived_variables:
  x_e:
    description: Input to excitatory cells
    equation: {rhs: alpha_e*(c_ee*E - c_ei*I + P - theta_e + c_glob)}
  x_i:
    description: Input to inhibitory cells
    equation: {rhs: alpha_i*(c_ie*E - c_ii*I + Q - theta_i)}
  s_e:
    description: Response of excitatory cells
    equation: {rhs: "response(x_e, c_e, a_e, b_e)"}
  s_i:
    description: Response of inhibitory cells
    equation: {rhs: "response(x_i, c_i, a_i, b_i)"}
state_variables:
  E:
    description: Active fraction of excitatory cells
    equation: {rhs: (-E + (k_e - r_e*E)*s_e)/tau_e}
    initial_value: 0.1
    coupling_variable: true
  I:
    description: Active fraction of inhibitory cells
    equation: {rhs: (-I + (k_i - r_i*I)*s_i)/tau_i}
    initial_value: 0.1
    coupling_variable: true
