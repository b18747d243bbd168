name: Generic2dOscillator
description: |-
  Planar oscillator with a cubic nullcline, generalising FitzHugh-Nagumo
  The defaults give a damped oscillation near 10 Hz; a = 2 sustains it.
references:
  - "FitzHugh (1961). Impulses and physiological states in theoretical models of nerve membrane. Biophysical Journal 1, 445-466."
  - "Sanz-Leon, Knock, Spiegler and Jirsa (2015). Mathematical framework for large-scale brain network modeling in The Virtual Brain. NeuroImage 111, 385-430."
parameters:
  tau: {value: 1.0, description: Speeds V up and slows W down}
  I: {value: 0.0, description: Steady input}
  a: {value: -2.0, description: Constant drive of W}
  b: {value: -10.0, description: Linear effect of V on W}
  c: {value: 0.0, description: Quadratic effect of V on W}
  d: {value: 0.02, unit: per_ms, description: Overall rate}
  e: {value: 3.0, description: Quadratic feedback of V}
  f: {value: 1.0, description: Cubic damping of V}
  g: {value: 0.0, description: Linear feedback of V}
  alpha: {value: 1.0, description: Effect of W on V}
  beta: {value: 1.0, description: Decay of W}
  gamma: {value: 1.0, description: Gain on the steady and network inputs}
coupling_inputs:
  c_glob: {description: Input from the network}
state_variables:
  V:
    description: Fast, voltage-like variable
    equation: {rhs: d*tau*(alpha*W - f*V**3 + e*V**2 + g*V + gamma*I + gamma*c_glob + local_coupling*V)}
    initial_value: 0.1
    coupling_variable: true
  W:
    description: Recovery variable
    equation: {rhs: d*(a + b*V + c*V**2 - beta*W)/tau}
    initial_value: 0.1
