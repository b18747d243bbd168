name: Epileptor5D
description: |-
  Seizures with fast discharges and spike-waves, paced by a slow permittivity
  The field potential is x2 - x1. The network has no effect until Ks, Kf or Kvf is set.
references:
  - "Jirsa, Stacey, Quilichini, Ivanov and Bernard (2014). On the nature of seizure dynamics. Brain 137, 2210-2230."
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
  Iext2: {value: 0.45, description: Steady input to x2}
  tau: {value: 10.0, description: Time constant of y2}
  aa: {value: 6.0, description: Effect of x2 on y2}
  bb: {value: 2.0, description: Effect of g on x2}
  Kf: {value: 0.0, description: Gain of the network input to x2}
  modification: {value: 0.0, description: "Above 0, z follows a sigmoid of x1 in place of a line"}
  s: {value: 4.0, description: Has no effect; the slope of h is fixed at 4}
coupling_inputs:
  c_glob0: {description: Network input to x1 and z}
  c_glob1: {description: Network input to x2}
derived_variables:
  x1cond:
    description: Feedback of x1 on itself, per unit of x1
    equation: {rhs: "Piecewise((b*x1 - a*x1**2, x1 < 0), (slope - x2 + 0.6*(z - 4)**2, True))"}
  y2cond:
    description: Value that y2 relaxes to
    equation: {rhs: "Piecewise((0, x2 < -0.25), (aa*(x2 + 0.25), True))"}
  zcond:
    description: Restoring term that acts when z is negative
    equation: {rhs: "Piecewise((-0.1*z**7, z < 0), (0, True))"}
  h:
    description: Value that z relaxes to
    equation: {rhs: "Piecewise((x0 + 3/(1 + exp(-(x1 + 0.5)/0.1)), modification > 0), (4*(x1 - x0) + zcond, True))"}
state_variables:
  g:
    description: Low-pass trace of x1, which drives x2
    equation: {rhs: tt*(0.001*x1 - 0.01*g)}
    initial_value: 0.1
  x1:
    description: Fast discharges
    equation: {rhs: tt*(y1 + x1cond*x1 - z + Iext + Kvf*c_glob0)}
    initial_value: 0.1
    coupling_variable: true
  x2:
    description: Spike-and-wave events
    equation: {rhs: tt*(x2 - x2**3 - y2 + Iext2 + bb*g - 0.3*(z - 3.5) + Kf*c_glob1)}
    initial_value: 0.1
    coupling_variable: true
  y1:
    description: Recovery of x1
    equation: {rhs: tt*(c - d*x1**2 - y1)}
    initial_value: 0.1
  y2:
    description: Recovery of x2
    equation: {rhs: tt*(y2cond - y2)/tau}
    initial_value: 0.1
  z:
    description: Slow permittivity, which starts and ends seizures
    equation: {rhs: tt*r*(h - z + Ks*c_glob0)}
    initial_value: 0.1
