name: Izhikevich
description: |-
  Quadratic neuron with a reset, whose four constants give many firing patterns
  The defaults spike regularly; c = -50 and d = 2 chatter; a = 0.1 and d = 2 spike fast.
references:
  - "Izhikevich (2003). Simple model of spiking neurons. IEEE Transactions on Neural Networks 14, 1569-1572."
parameters:
  a: {value: 0.02, unit: per_ms, description: Rate of recovery}
  b: {value: 0.2, description: Effect of the potential on recovery}
  c: {value: -65.0, unit: mV, description: Potential after a spike}
  d: {value: 8.0, description: Rise of u at each spike}
  I: {value: 10.0, description: Injected current}
  v_peak: {value: 30.0, unit: mV, description: Potential at which a spike ends}
coupling_inputs:
  c_glob: {description: Current from the network}
state_variables:
  v:
    description: Membrane potential
    unit: mV
    equation: {rhs: 0.04*v**2 + 5*v + 140 - u + I + c_glob}
    initial_value: -65.0
    coupling_variable: true
  u:
    description: Recovery current
    equation: {rhs: a*(b*v - u)}
    initial_value: -13.0
events:
  spike:
    description: Resets the potential and strengthens recovery
    condition: {rhs: v >= v_peak}
    affect: {rhs: v = c; u = u + d}
