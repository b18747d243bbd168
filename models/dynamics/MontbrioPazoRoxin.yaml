name: MontbrioPazoRoxin
description: |-
  Exact mean field of quadratic integrate-and-fire neurons
  In a network, give the coupling `incoming_states: [r, V]`, so that cr weighs the rates.
references:
  - "Montbrió, Pazó and Roxin (2015). Macroscopic description for networks of spiking neurons. Physical Review X 5, 021028."
parameters:
  tau: {value: 1.0, unit: ms, description: Membrane time constant}
  Delta: {value: 1.0, description: Half-width of the spread of excitabilities}
  eta: {value: -5.0, description: Centre of the excitabilities}
  J: {value: 15.0, description: Strength of the recurrent synapses}
  I: {value: 0.0, description: Steady input}
  cr: {value: 1.0, description: Gain of c_glob0}
  cv: {value: 0.0, description: Gain of c_glob1}
coupling_inputs:
  c_glob0: {description: Network input meant for the firing rate}
  c_glob1: {description: Network input meant for the potential}
state_variables:
  V:
    description: Mean membrane potential
    equation: {rhs: (V**2 + eta + I + tau*(J*r + cr*c_glob0) - (pi*r*tau)**2 + cv*c_glob1)/tau}
    initial_value: 0.1
    coupling_variable: true
  r:
    description: Mean firing rate
    unit: per_ms
    equation: {rhs: (Delta/(pi*tau) + 2*r*V)/tau}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
