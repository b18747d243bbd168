name: SupHopf
description: Normal form of the supercritical Hopf bifurcation (Stuart-Landau oscillator)
references:
  - "Deco, Kringelbach, Jirsa and Ritter (2017). The dynamics of resting fluctuations in the brain: metastability and its dynamical cortical core. Scientific Reports 7, 3095."
parameters:
  a: {value: -0.5, unit: per_ms, description: Distance from the bifurcation; above 0 the cycle has radius sqrt(a)}
  omega: {value: 1.0, unit: rad_per_ms, description: Angular frequency}
coupling_inputs:
  c_glob0: {description: Network input to x}
  c_glob1: {description: Network input to y}
derived_variables:
  growth:
    description: Growth rate at the present amplitude
    unit: per_ms
    equation: {rhs: a - x**2 - y**2}
state_variables:
  x:
    description: Real part
    equation: {rhs: growth*x - omega*y + c_glob0}
    initial_value: 0.1
    coupling_variable: true
  y:
    description: Imaginary part
    equation: {rhs: growth*y + omega*x + c_glob1}
    initial_value: 0.1
    coupling_variable: true
