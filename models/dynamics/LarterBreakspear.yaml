name: LarterBreakspear
description: |-
  Conductance-based cortical column with periodic and chaotic rhythms
  Potentials are scaled so that the calcium reversal potential is 1.
references:
  - "Breakspear, Terry and Friston (2003). Modulation of excitatory synaptic coupling facilitates synchronization and complex dynamics in a biophysical model of neuronal dynamics. Network 14, 703-732."
  - "Larter, Speelman and Worth (1999). A coupled ordinary differential equation lattice model for the simulation of epileptic seizures. Chaos 9, 795-804."
parameters:
  g_Ca: {value: 1.1, description: Highest calcium conductance}
  g_Na: {value: 6.7, description: Highest sodium conductance}
  g_K: {value: 2.0, description: Highest potassium conductance}
  g_L: {value: 0.5, description: Leak conductance}
  V_Ca: {value: 1.0, description: Calcium reversal potential}
  V_Na: {value: 0.53, description: Sodium reversal potential}
  V_K: {value: -0.7, description: Potassium reversal potential}
  V_L: {value: -0.5, description: Leak reversal potential}
  T_Ca: {value: -0.01, description: Mean threshold of calcium channels}
  T_Na: {value: 0.3, description: Mean threshold of sodium channels}
  T_K: {value: 0.0, description: Mean threshold of potassium channels}
  delta_Ca: {value: 0.15, description: Spread of the calcium thresholds}
  delta_Na: {value: 0.15, description: Spread of the sodium thresholds}
  delta_K: {value: 0.3, description: Spread of the potassium thresholds}
  phi: {value: 0.7, description: Temperature factor of the potassium channels}
  tau_K: {value: 1.0, description: Time constant of the potassium channels}
  V_T: {value: 0.0, description: Mean firing threshold of excitatory cells}
  Z_T: {value: 0.0, description: Mean firing threshold of inhibitory cells}
  delta_V: {value: 0.65, description: Spread of the excitatory thresholds}
  delta_Z: {value: 0.7, description: Spread of the inhibitory thresholds}
  Q_Vmax: {value: 1.0, unit: kHz, description: Highest excitatory firing rate}
  Q_Zmax: {value: 1.0, unit: kHz, description: Highest inhibitory firing rate}
  a_ee: {value: 0.4, description: Strength from excitatory to excitatory cells}
  a_ei: {value: 2.0, description: Strength from excitatory to inhibitory cells}
  a_ie: {value: 2.0, description: Strength from inhibitory to excitatory cells}
  a_ne: {value: 1.0, description: Gain of the steady input to excitatory cells}
  a_ni: {value: 0.4, description: Gain of the steady input to inhibitory cells}
  I_ext: {value: 0.3, description: Steady input}
  r_NMDA: {value: 0.25, description: NMDA receptors per AMPA receptor}
  C: {value: 0.1, description: Share of the excitation that comes from the network}
  b: {value: 0.1, description: Rate of the inhibitory cells}
  t_scale: {value: 1.0, description: Overall rate}
coupling_inputs:
  c_glob: {description: Firing rate that arrives from the network}
functions:
  activation:
    description: Fraction of a population that is above its threshold
    arguments: [{name: v}, {name: threshold}, {name: spread}]
    equation: {rhs: (1 + tanh((v - threshold)/spread))/2}
derived_variables:
  m_Ca:
    description: Open calcium channels
    equation: {rhs: "activation(V, T_Ca, delta_Ca)"}
  m_Na:
    description: Open sodium channels
    equation: {rhs: "activation(V, T_Na, delta_Na)"}
  m_K:
    description: Steady value of W
    equation: {rhs: "activation(V, T_K, delta_K)"}
  Q_V:
    description: Excitatory firing rate
    unit: kHz
    equation: {rhs: "Q_Vmax*activation(V, V_T, delta_V)"}
  Q_Z:
    description: Inhibitory firing rate
    unit: kHz
    equation: {rhs: "Q_Zmax*activation(Z, Z_T, delta_Z)"}
  excitation:
    description: Conductance of the excitatory synapses
    equation: {rhs: a_ee*((1 - C)*Q_V + C*c_glob)}
  I_Ca:
    description: Current through calcium channels and NMDA receptors
    equation: {rhs: (g_Ca + r_NMDA*excitation)*m_Ca*(V - V_Ca)}
  I_Na:
    description: Current through sodium channels and AMPA receptors
    equation: {rhs: (g_Na*m_Na + excitation)*(V - V_Na)}
  I_K:
    description: Potassium current
    equation: {rhs: g_K*W*(V - V_K)}
state_variables:
  V:
    description: Mean potential of excitatory cells
    equation: {rhs: t_scale*(a_ne*I_ext - I_Ca - I_Na - I_K - g_L*(V - V_L) - a_ie*Z*Q_Z)}
    initial_value: 0.1
    coupling_variable: true
  W:
    description: Open potassium channels
    equation: {rhs: t_scale*phi*(m_K - W)/tau_K}
    initial_value: 0.1
  Z:
    description: Mean potential of inhibitory cells
    equation: {rhs: t_scale*b*(a_ni*I_ext + a_ei*V*Q_V)}
    initial_value: 0.1
