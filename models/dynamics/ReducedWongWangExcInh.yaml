name: ReducedWongWangExcInh
description: "Wong-Wang excitatory and inhibitory populations, with feedback inhibition"
references:
  - "Deco, Ponce-Alvarez, Hagmann, Romani, Mantini and Corbetta (2014). How local excitation-inhibition ratio impacts the whole brain dynamics. Journal of Neuroscience 34, 7886-7898."
parameters:
  a_e: {value: 310.0, unit: per_nC, description: Gain of the excitatory rate curve}
  b_e: {value: 125.0, unit: Hz, description: Threshold of the excitatory rate curve}
  d_e: {value: 0.16, unit: s, description: Sharpness of the excitatory rate curve's bend}
  gamma_e: {value: 0.000641, description: "Opening of NMDA synapses, per ms and Hz"}
  tau_e: {value: 100.0, unit: ms, description: Decay time of NMDA synapses}
  W_e: {value: 1.0, description: Share of I_o that excitatory cells get}
  a_i: {value: 615.0, unit: per_nC, description: Gain of the inhibitory rate curve}
  b_i: {value: 177.0, unit: Hz, description: Threshold of the inhibitory rate curve}
  d_i: {value: 0.087, unit: s, description: Sharpness of the inhibitory rate curve's bend}
  gamma_i: {value: 0.001, description: "Opening of GABA synapses, per ms and Hz"}
  tau_i: {value: 10.0, unit: ms, description: Decay time of GABA synapses}
  W_i: {value: 0.7, description: Share of I_o that inhibitory cells get}
  w_p: {value: 1.4, description: Weight of the recurrent excitation}
  J_N: {value: 0.15, unit: nA, description: Current through fully open NMDA synapses}
  J_i: {value: 1.0, unit: nA, description: Strength of the feedback inhibition}
  I_o: {value: 0.382, unit: nA, description: Background current}
  I_ext: {value: 0.0, unit: nA, description: Further current into excitatory cells}
  G: {value: 2.0, description: Gain of the network input}
  lamda: {value: 0.0, description: Share of the network input that inhibitory cells get}
coupling_inputs:
  c_glob: {description: Excitatory gating that arrives from the network}
derived_variables:
  coupling:
    description: Current from the network
    unit: nA
    equation: {rhs: G*J_N*c_glob}
  x_e:
    description: Drive of excitatory cells above threshold
    unit: Hz
    equation: {rhs: a_e*(W_e*I_o + w_p*J_N*S_e - J_i*S_i + coupling + I_ext) - b_e}
  x_i:
    description: Drive of inhibitory cells above threshold
    unit: Hz
    equation: {rhs: a_i*(W_i*I_o + J_N*S_e - S_i + lamda*coupling) - b_i}
  H_e:
    description: Firing rate of excitatory cells
    unit: Hz
    equation: {rhs: x_e/(1 - exp(-d_e*x_e))}
  H_i:
    description: Firing rate of inhibitory cells
    unit: Hz
    equation: {rhs: x_i/(1 - exp(-d_i*x_i))}
state_variables:
  S_e:
    description: Fraction of open NMDA synapses
    equation: {rhs: -S_e/tau_e + (1 - S_e)*gamma_e*H_e}
    initial_value: 0.1
    domain: {lo: 0.0, hi: 1.0, enforce: clamp}
    coupling_variable: true
  S_i:
    description: Fraction of open GABA synapses
    equation: {rhs: -S_i/tau_i + gamma_i*H_i}
    initial_value: 0.1
    domain: {lo: 0.0, hi: 1.0, enforce: clamp}
