name: MorrisLecar
description: |-
  Excitable membrane with fast calcium and slow potassium channels
  Potentials are scaled so that the calcium reversal potential is 1.
references:
  - "Morris and Lecar (1981). Voltage oscillations in the barnacle giant muscle fiber. Biophysical Journal 35, 193-213."
parameters:
  I: {value: 0.15, description: Injected current}
  gCa: {value: 1.2, description: Highest calcium conductance}
  gK: {value: 2.0, description: Highest potassium conductance}
  gL: {value: 0.5, description: Leak conductance}
  VCa: {value: 1.0, description: Calcium reversal potential}
  VK: {value: -0.7, description: Potassium reversal potential}
  VL: {value: -0.5, description: Leak reversal potential}
  V1: {value: 0.0, description: Midpoint of calcium activation}
  V2: {value: 0.15, description: Width of calcium activation}
  V3: {value: 0.1, description: Midpoint of potassium activation}
  V4: {value: 0.1, description: Width of potassium activation}
  tau: {value: 3.0, description: "Time constant of the potassium channels, the same at every potential"}
coupling_inputs:
  c_glob: {description: Current from the network}
derived_variables:
  M:
    description: Open calcium channels
    equation: {rhs: (1 + tanh((V - V1)/V2))/2}
  G:
    description: Steady value of N
    equation: {rhs: (1 + tanh((V - V3)/V4))/2}
state_variables:
  V:
    description: Membrane potential
    equation: {rhs: I + c_glob - gL*(V - VL) - gCa*M*(V - VCa) - gK*N*(V - VK)}
    initial_value: 0.1
    coupling_variable: true
  N:
    description: Open potassium channels
    equation: {rhs: (G - N)/tau}
    initial_value: 0.1
