name: DumontGutkin
description: |-
  Excitatory and inhibitory quadratic integrate-and-fire populations, for gamma
  In a network, give the coupling `incoming_states: [r_e]`, so that rates drive the synapses.
references:
  - "Dumont and Gutkin (2019). Macroscopic phase resetting-curves determine oscillatory coherence and signal transfer in inter-coupled neural circuits. PLoS Computational Biology 15, e1007019."
parameters:
  tau_e: {value: 10.0, unit: ms, description: Membrane time constant of excitatory cells}
  eta_e: {value: -5.0, description: Centre of the excitabilities of excitatory cells}
  Delta_e: {value: 1.0, description: Half-width of the excitabilities of excitatory cells}
  I_e: {value: 0.0, description: Steady input to excitatory cells}
  tau_i: {value: 10.0, unit: ms, description: Membrane time constant of inhibitory cells}
  eta_i: {value: -5.0, description: Centre of the excitabilities of inhibitory cells}
  Delta_i: {value: 1.0, description: Half-width of the excitabilities of inhibitory cells}
  I_i: {value: 0.0, description: Steady input to inhibitory cells}
  tau_s: {value: 1.0, unit: ms, description: Synaptic time constant}
  J_ee: {value: 0.0, description: Strength from excitatory to excitatory cells}
  J_ei: {value: 10.0, description: Strength from inhibitory to excitatory cells}
  J_ie: {value: 0.0, description: Strength from excitatory to inhibitory cells}
  J_ii: {value: 15.0, description: Strength from inhibitory to inhibitory cells}
  Gamma: {value: 5.0, description: "Network input to inhibitory cells, relative to excitatory cells"}
coupling_inputs:
  c_glob: {description: Excitation from the network}
state_variables:
  V_e:
    description: Mean potential of excitatory cells
    equation: {rhs: (V_e**2 + eta_e + I_e + tau_e*(s_ee - s_ei) - (pi*tau_e*r_e)**2)/tau_e}
    initial_value: 0.1
    coupling_variable: true
  V_i:
    description: Mean potential of inhibitory cells
    equation: {rhs: (V_i**2 + eta_i + I_i + tau_i*(s_ie - s_ii) - (pi*tau_i*r_i)**2)/tau_i}
    initial_value: 0.1
    coupling_variable: true
  r_e:
    description: Firing rate of excitatory cells
    unit: per_ms
    equation: {rhs: (Delta_e/(pi*tau_e) + 2*r_e*V_e)/tau_e}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
  r_i:
    description: Firing rate of inhibitory cells
    unit: per_ms
    equation: {rhs: (Delta_i/(pi*tau_i) + 2*r_i*V_i)/tau_i}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
  s_ee:
    description: Excitation of excitatory cells
    equation: {rhs: (J_ee*r_e + c_glob - s_ee)/tau_s}
    initial_value: 0.1
  s_ei:
    description: Inhibition of excitatory cells
    equation: {rhs: (J_ei*r_i - s_ei)/tau_s}
    initial_value: 0.1
  s_ie:
    description: Excitation of inhibitory cells
    equation: {rhs: (J_ie*r_e + Gamma*c_glob - s_ie)/tau_s}
    initial_value: 0.1
  s_ii:
    description: Inhibition of inhibitory cells
    equation: {rhs: (J_ii*r_i - s_ii)/tau_s}
    initial_value: 0.1
