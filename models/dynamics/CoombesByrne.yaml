name: CoombesByrne
description: Exact mean field of theta neurons with alpha-function conductance synapses
references:
  - "Coombes and Byrne (2019). Next generation neural mass models. In Nonlinear Dynamics in Computational Neuroscience, Springer, 1-16."
  - "Byrne, O'Dea, Forrester, Ross and Coombes (2020). Next-generation neural mass and field modeling. Journal of Neurophysiology 123, 726-742."
parameters:
  Delta: {value: 0.5, description: Half-width of the spread of excitabilities}
  eta: {value: 20.0, description: Centre of the excitabilities}
  k: {value: 1.0, description: Strength of the recurrent synapses}
  v_syn: {value: -10.0, description: Synaptic reversal potential}
  alpha: {value: 0.95, description: Rate of the synapses}
coupling_inputs:
  c_glob: {description: Network input to V}
state_variables:
  V:
    description: Mean membrane potential
    equation: {rhs: V**2 - (pi*r)**2 + eta + g*(v_syn - V) + c_glob}
    initial_value: 0.1
    coupling_variable: true
  g:
    description: Synaptic conductance
    equation: {rhs: alpha*q}
    initial_value: 0.1
    coupling_variable: true
  q:
    description: Rate of change of g, divided by alpha
    equation: {rhs: alpha*(k*pi*r - g - 2*q)}
    initial_value: 0.1
    coupling_variable: true
  r:
    description: Mean firing rate
    equation: {rhs: Delta/pi + 2*r*V - g*r}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
