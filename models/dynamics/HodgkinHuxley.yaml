name: HodgkinHuxley
description: "Action potentials of the squid giant axon, from sodium and potassium gates"
references:
  - "Hodgkin and Huxley (1952). A quantitative description of membrane current and its application to conduction and excitation in nerve. Journal of Physiology 117, 500-544."
parameters:
  Iext: {value: 10.0, unit: uA_per_cm2, description: Injected current}
  Cm: {value: 1.0, unit: uF_per_cm2, description: Membrane capacitance}
  gNa: {value: 120.0, unit: mS_per_cm2, description: Highest sodium conductance}
  gK: {value: 36.0, unit: mS_per_cm2, description: Highest potassium conductance}
  gL: {value: 0.3, unit: mS_per_cm2, description: Leak conductance}
  ENa: {value: 50.0, unit: mV, description: Sodium reversal potential}
  EK: {value: -77.0, unit: mV, description: Potassium reversal potential}
  EL: {value: -54.387, unit: mV, description: Leak reversal potential}
coupling_inputs:
  c_glob: {description: Current from the network}
functions:
  soft_ramp:
    description: u/(1 - exp(-u)), by its series where that is nearly 0/0
    arguments: [{name: u}]
    equation: {rhs: "Piecewise((1 + u/2, abs(u) < 1e-5), (u/(1 - exp(-u)), True))"}
derived_variables:
  alpha_m:
    description: Opening rate of m
    unit: per_ms
    equation: {rhs: soft_ramp((V + 40)/10)}
  beta_m:
    description: Closing rate of m
    unit: per_ms
    equation: {rhs: 4*exp(-(V + 65)/18)}
  alpha_h:
    description: Opening rate of h
    unit: per_ms
    equation: {rhs: 0.07*exp(-(V + 65)/20)}
  beta_h:
    description: Closing rate of h
    unit: per_ms
    equation: {rhs: 1/(1 + exp(-(V + 35)/10))}
  alpha_n:
    description: Opening rate of n
    unit: per_ms
    equation: {rhs: 0.1*soft_ramp((V + 55)/10)}
  beta_n:
    description: Closing rate of n
    unit: per_ms
    equation: {rhs: 0.125*exp(-(V + 65)/80)}
  INa:
    description: Sodium current
    unit: uA_per_cm2
    equation: {rhs: gNa*m**3*h*(V - ENa)}
  IK:
    description: Potassium current
    unit: uA_per_cm2
    equation: {rhs: gK*n**4*(V - EK)}
  IL:
    description: Leak current
    unit: uA_per_cm2
    equation: {rhs: gL*(V - EL)}
state_variables:
  V:
    description: Membrane potential
    unit: mV
    equation: {rhs: (Iext + c_glob - INa - IK - IL)/Cm}
    initial_value: -65.0
    coupling_variable: true
  m:
    description: Sodium activation
    equation: {rhs: alpha_m*(1 - m) - beta_m*m}
    initial_value: 0.0529
  h:
    description: Sodium inactivation
    equation: {rhs: alpha_h*(1 - h) - beta_h*h}
    initial_value: 0.5961
  n:
    description: Potassium activation
    equation: {rhs: alpha_n*(1 - n) - beta_n*n}
    initial_value: 0.3177
