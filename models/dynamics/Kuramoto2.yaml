name: KuramotoModel2
description: |-
  Phase oscillator that also outputs its count of cycles and its sine
  Couple oscillators with KuramotoCoupling.
references:
  - "Kuramoto (1975). Self-entrainment of a population of coupled non-linear oscillators. Lecture Notes in Physics 39, 420-422."
parameters:
  omega: {value: 1.0, unit: rad_per_ms, description: Natural angular frequency}
derived_parameters:
  f:
    description: Natural frequency
    unit: Hz
    equation: {rhs: 1000*omega/(2*pi)}
coupling_inputs:
  c_glob: {description: Input from the network}
derived_variables:
  I:
    description: Shift of the frequency by the network
    unit: rad_per_ms
    equation: {rhs: c_glob}
  phase:
    description: Phase in cycles
    equation: {rhs: theta/(2*pi)}
  signal:
    description: Waveform of the oscillator
    equation: {rhs: sin(theta)}
state_variables:
  theta:
    description: Phase, not wrapped
    unit: rad
    equation: {rhs: omega + I}
    initial_value: 0.1
    coupling_variable: true
output: [theta, phase, signal]
