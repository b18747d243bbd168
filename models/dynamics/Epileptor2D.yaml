name: Epileptor2D
description: |-
  The Epileptor reduced to the onset and end of seizures, without their spikes
  The network has no effect until Ks or Kvf is set.
references:
  - "Proix, Bartolomei, Chauvel, Bernard and Jirsa (2014). Permittivity coupling across brain regions determines seizure recruitment in partial epilepsy. Journal of Neuroscience 34, 15009-15021."
parameters:
  x0: {value: -1.6, description: Excitability; seizures recur above about -2.06}
  Iext: {value: 3.1, description: Steady input to x1}
  a: {value: 1.0, description: Cubic damping of x1 below 0}
  b: {value: 3.0, description: Quadratic feedback of x1 below 0}
  c: {value: 1.0, description: Constant drive of the fast recovery}
  d: {value: 5.0, description: Quadratic effect of x1 on the fast recovery}
  slope: {value: 0.0, description: Linear feedback of x1 during a seizure}
  r: {value: 0.00035, description: Rate of the slow variable z}
  tt: {value: 1.0, description: Overall rate}
  Kvf: {value: 0.0, description: Gain of the network input to x1}
  Ks: {value: 0.0, description: Gain of the network input to z}
  modification: {value: 0.0, description: "Above 0, z follows a sigmoid of x1 in place of a line"}
coupling_inputs:
  c_glob: {description: Input from the network}
derived_variables:
  x1cond:
    description: Damping of x1, per unit of x1
    equation: {rhs: "Piecewise((a*x1**2 + (d - b)*x1, x1 < 0), (d*x1 - slope - 0.6*(z - 4)**2, True))"}
  zcond:
    description: Restoring term that acts when z is negative
    equation: {rhs: "Piecewise((-0.1*z**7, z < 0), (0, True))"}
  h:
    description: Value that z relaxes to
    equation: {rhs: "Piecewise((x0 + 3/(1 + exp(-(x1 + 0.5)/0.1)), modification > 0), (4*(x1 - x0) + zcond, True))"}
state_variables:
  x1:
    description: Fast activity, high during a seizure
    equation: {rhs: tt*(c - x1cond*x1 - z + Iext + Kvf*c_glob)}
    initial_value: 0.1
    coupling_variable: true
  z:
    description: Slow permittivity, which starts and ends seizures
    equation: {rhs: tt*r*(h - z + Ks*c_glob)}
    initial_value: 0.1
