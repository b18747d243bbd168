name: GastSchmidtKnosche_SF
description: |-
  Quadratic integrate-and-fire mean field with spike-frequency adaptation
  In a network, give the coupling `incoming_states: [r, V]`, so that cr weighs the rates.
references:
  - "Gast, Schmidt and Knösche (2020). A mean-field description of bursting dynamics in spiking neural networks with short-term adaptation. Neural Computation 32, 1615-1634."
parameters:
  tau: {value: 1.0, unit: ms, description: Membrane time constant}
  Delta: {value: 2.0, description: Half-width of the spread of excitabilities}
  eta: {value: 1.0, description: Centre of the excitabilities}
  J: {value: 21.2132, description: Strength of the recurrent synapses}
  I: {value: 0.0, description: Steady input}
  cr: {value: 1.0, description: Gain of c_glob0}
  cv: {value: 0.0, description: Gain of c_glob1}
  alpha: {value: 10.0, description: Effect of firing on the adaptation}
  tau_A: {value: 10.0, unit: ms, description: Time constant of the adaptation}
coupling_inputs:
  c_glob0: {description: Network input meant for the firing rate}
  c_glob1: {description: Network input meant for the potential}
state_variables:
  A:
    description: Level of adaptation
    equation: {rhs: B/tau_A}
    initial_value: 0.1
    coupling_variable: true
  B:
    description: Rate of change of A, times tau_A
    equation: {rhs: (alpha*r - 2*B - A)/tau_A}
    initial_value: 0.1
    coupling_variable: true
  V:
    description: Mean membrane potential
    equation: {rhs: (V**2 + eta + I + J*r*tau - A - (pi*r*tau)**2 + cr*c_glob0 + cv*c_glob1)/tau}
    initial_value: 0.1
    coupling_variable: true
  r:
    description: Mean firing rate
    unit: per_ms
    equation: {rhs: (Delta/(pi*tau) + 2*r*V)/tau}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
