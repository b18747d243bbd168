name: ReducedWongWang
description: "NMDA gating of one population, the usual model of resting-state BOLD"
references:
  - "Deco, Ponce-Alvarez, Mantini, Romani, Hagmann and Corbetta (2013). Resting-state functional connectivity emerges from structurally and dynamically shaped slow linear fluctuations. Journal of Neuroscience 33, 11239-11252."
  - "Wong and Wang (2006). A recurrent network mechanism of time integration in perceptual decisions. Journal of Neuroscience 26, 1314-1328."
parameters:
  a: {value: 0.27, unit: per_pC, description: Gain of the rate curve}
  b: {value: 0.108, unit: kHz, description: Threshold of the rate curve}
  d: {value: 154.0, unit: ms, description: Sharpness of the rate curve's bend}
  gamma: {value: 0.641, description: Opening of synapses by each spike}
  tau_s: {value: 100.0, unit: ms, description: Decay time of NMDA synapses}
  w: {value: 0.6, description: Weight of the recurrent excitation}
  J_N: {value: 0.2609, unit: nA, description: Current through fully open synapses}
  I_o: {value: 0.33, unit: nA, description: Background current}
coupling_inputs:
  c_glob: {description: Gating that arrives from the network}
derived_variables:
  x:
    description: Total input current
    unit: nA
    equation: {rhs: w*J_N*S + J_N*c_glob + I_o}
  H:
    description: Firing rate
    unit: kHz
    equation: {rhs: (a*x - b)/(1 - exp(-d*(a*x - b)))}
state_variables:
  S:
    description: Fraction of open NMDA synapses
    equation: {rhs: -S/tau_s + (1 - S)*gamma*H}
    initial_value: 0.1
    domain: {lo: 0.0, hi: 1.0, enforce: clamp}
    coupling_variable: true
