name: KIonEx
description: |-
  Mean field of conductance-based neurons that exchange potassium with a bath
  TVBO 0.5.3 differs: it has DCnap = 2 and Cl_i0 = 5, and couples through x.
references:
  - "Bandyopadhyay, Rabuffo, Calabrese, Gudibanda, Depannemaecker, Ivanov, Bernard, Jirsa and Petkoski (2021). Mean-field approximation of network of biophysical neurons driven by conductance-based ion exchange. bioRxiv."
  - "Depannemaecker, Ivanov, Lillo, Spek, Bernard and Jirsa (2022). A unified physiological framework of transitions between seizures, sustained ictal activity and depolarization block at the single neuron level. Journal of Computational Neuroscience 50, 33-49."
parameters:
  K_bath: {value: 5.5, unit: mM, description: Potassium in the bath}
  epsilon: {value: 0.001, unit: per_ms, description: Rate of exchange with the bath}
  eta: {value: 0.0, description: Centre of the excitabilities}
  Delta: {value: 1.0, description: Half-width of the spread of excitabilities}
  J: {value: 0.1, description: Strength of the recurrent synapses}
  E: {value: 0.0, unit: mV, description: Synaptic reversal potential}
  Vstar: {value: -31.0, unit: mV, description: Potential where the two parabolas that fit the nullcline meet}
  R_minus: {value: 0.5, description: Curvature of the parabola below Vstar}
  R_plus: {value: -0.5, description: Curvature of the parabola above Vstar}
  c_minus: {value: -40.0, unit: mV, description: Vertex of the parabola below Vstar}
  c_plus: {value: -20.0, unit: mV, description: Vertex of the parabola above Vstar}
  Cm: {value: 1.0, description: Membrane capacitance}
  g_Na: {value: 40.0, unit: nS, description: Highest gated sodium conductance}
  g_K: {value: 22.0, unit: nS, description: Highest gated potassium conductance}
  g_Nal: {value: 0.02, unit: nS, description: Sodium leak}
  g_Kl: {value: 0.12, unit: nS, description: Potassium leak}
  g_Cl: {value: 7.5, unit: nS, description: Chloride leak}
  tau_n: {value: 4.0, unit: ms, description: Time constant of the potassium gate}
  Cmna: {value: -24.0, unit: mV, description: Midpoint of sodium activation}
  DCmna: {value: 12.0, unit: mV, description: Width of sodium activation}
  Cnk: {value: -19.0, unit: mV, description: Midpoint of potassium activation}
  DCnk: {value: 18.0, unit: mV, description: Width of potassium activation}
  Chn: {value: 0.4, description: Has no effect; the midpoint of h is fixed at 0.4}
  DChn: {value: -8.0, description: Has no effect; the steepness of h is fixed at -8}
  rho: {value: 250.0, unit: pA, description: Highest pump current}
  Cnap: {value: 21.0, unit: mM, description: Inner sodium that half activates the pump}
  DCnap: {value: 21.0, unit: mM, description: Width of the pump's response to sodium}
  Ckp: {value: 5.5, unit: mM, description: Outer potassium that half activates the pump}
  DCkp: {value: 1.0, unit: mM, description: Width of the pump's response to potassium}
  K_i0: {value: 130.0, unit: mM, description: Baseline potassium inside}
  K_o0: {value: 4.8, unit: mM, description: Baseline potassium outside}
  Na_i0: {value: 16.0, unit: mM, description: Baseline sodium inside}
  Na_o0: {value: 138.0, unit: mM, description: Baseline sodium outside}
  Cl_i0: {value: 4.8, unit: mM, description: Chloride inside}
  Cl_o0: {value: 112.0, unit: mM, description: Chloride outside}
  w_i: {value: 2160.0, unit: um3, description: Volume inside}
  w_o: {value: 720.0, unit: um3, description: Volume outside}
  gamma: {value: 0.04, description: Converts a current to a flow of ions}
derived_parameters:
  beta:
    description: Ratio of the inner to the outer volume
    equation: {rhs: w_i/w_o}
coupling_inputs:
  c_glob: {description: Synaptic drive from the network}
functions:
  logistic:
    description: Rises from 0 to 1 around u = 0
    arguments: [{name: u}]
    equation: {rhs: 1/(1 + exp(-u))}
  nernst:
    description: Reversal potential of a singly charged cation, in mV
    arguments: [{name: outside}, {name: inside}]
    equation: {rhs: 26.64*log(outside/inside)}
derived_variables:
  K_i:
    description: Potassium inside
    unit: mM
    equation: {rhs: K_i0 + DKi}
  K_o:
    description: Potassium outside
    unit: mM
    equation: {rhs: K_o0 - beta*DKi + Kg}
  Na_i:
    description: Sodium inside
    unit: mM
    equation: {rhs: Na_i0 - DKi}
  Na_o:
    description: Sodium outside
    unit: mM
    equation: {rhs: Na_o0 + beta*DKi}
  minf:
    description: Sodium activation
    equation: {rhs: logistic((V - Cmna)/DCmna)}
  ninf:
    description: Steady value of the potassium gate
    equation: {rhs: logistic((V - Cnk)/DCnk)}
  h:
    description: Sodium inactivation, tied to the potassium gate
    equation: {rhs: 1.1 - logistic(8*(n - 0.4))}
  I_Na:
    description: Sodium current
    unit: pA
    equation: {rhs: "(g_Nal + g_Na*minf*h)*(V - nernst(Na_o, Na_i))"}
  I_K:
    description: Potassium current
    unit: pA
    equation: {rhs: "(g_Kl + g_K*n)*(V - nernst(K_o, K_i))"}
  I_Cl:
    description: Chloride current
    unit: pA
    equation: {rhs: "g_Cl*(V + nernst(Cl_o0, Cl_i0))"}
  I_pump:
    description: Current of the sodium-potassium pump
    unit: pA
    equation: {rhs: rho*logistic((Na_i - Cnap)/DCnap)*logistic((K_o - Ckp)/DCkp)}
  curvature:
    description: Curvature of the parabola at the present potential
    equation: {rhs: "Piecewise((R_minus, V <= Vstar), (R_plus, True))"}
  vertex:
    description: Vertex of the parabola at the present potential
    unit: mV
    equation: {rhs: "Piecewise((c_minus, V <= Vstar), (c_plus, True))"}
  r:
    description: Mean firing rate
    unit: per_ms
    equation: {rhs: R_minus*x/pi}
state_variables:
  DKi:
    description: Change of the potassium inside
    unit: mM
    equation: {rhs: -gamma*(I_K - 2*I_pump)/w_i}
    initial_value: 0.1
    domain: {lo: -100.0, enforce: clamp}
  Kg:
    description: Potassium gained from the bath
    unit: mM
    equation: {rhs: epsilon*(K_bath - K_o)}
    initial_value: 0.1
    domain: {lo: -100.0, enforce: clamp}
  V:
    description: Mean membrane potential
    unit: mV
    equation: {rhs: -(I_Na + I_K + I_Cl + I_pump)/Cm - curvature*x**2 + eta + R_minus/pi*c_glob*(E - V)}
    initial_value: 0.1
    domain: {lo: -500.0, enforce: clamp}
    coupling_variable: true
  n:
    description: Potassium gate
    equation: {rhs: (ninf - n)/tau_n}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
  x:
    description: Half-width of the spread of potentials
    equation: {rhs: Delta + 2*curvature*(V - vertex)*x - J*r*x}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
