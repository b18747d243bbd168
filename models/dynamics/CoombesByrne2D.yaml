name: CoombesByrne2D
description: Exact mean field of theta neurons with instantaneous conductance synapses
references:
  - "Coombes and Byrne (2019). Next generation neural mass models. In Nonlinear Dynamics in Computational Neuroscience, Springer, 1-16."
  - "Byrne, O'Dea, Forrester, Ross and Coombes (2020). Next-generation neural mass and field modeling. Journal of Neurophysiology 123, 726-742."
parameters:
  Delta: {value: 1.0, description: Half-width of the spread of excitabilities}
  eta: {value: 2.0, description: Centre of the excitabilities}
  k: {value: 1.0, description: Strength of the recurrent synapses}
  v_syn: {value: -4.0, description: Synaptic reversal potential}
coupling_inputs:
  c_glob: {description: Network input to V}
derived_variables:
  conductance:
    description: Synaptic conductance
    equation: {rhs: k*pi*r}
state_variables:
  V:
    description: Mean membrane potential
    equation: {rhs: V**2 - (pi*r)**2 + eta + conductance*(v_syn - V) + c_glob}
    initial_value: 0.1
    coupling_variable: true
  r:
    description: Mean firing rate
    equation: {rhs: Delta/pi + 2*r*V - conductance*r}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
