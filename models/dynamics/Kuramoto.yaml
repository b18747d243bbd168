name: Kuramoto
description: |-
  Phase oscillator, the simplest model of synchrony
  Couple oscillators with KuramotoCoupling.
references:
  - "Kuramoto (1975). Self-entrainment of a population of coupled non-linear oscillators. Lecture Notes in Physics 39, 420-422."
parameters:
  omega: {value: 1.0, unit: rad_per_ms, description: Natural angular frequency}
coupling_inputs:
  c_glob: {description: Input from the network}
derived_variables:
  I:
    description: Shift of the frequency by the network
    unit: rad_per_ms
    equation: {rhs: c_glob}
state_variables:
  theta:
    description: Phase, not wrapped
    unit: rad
    equation: {rhs: omega + I}
    initial_value: 0.1
    coupling_variable: true
