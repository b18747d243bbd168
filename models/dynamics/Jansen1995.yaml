name: ModelJansen1995
description: "The Jansen-Rit column in its paper's symbols, with the EEG signal as an output"
references:
  - "Jansen and Rit (1995). Electroencephalogram and visual evoked potential generation in a mathematical model of coupled cortical columns. Biological Cybernetics 73, 357-366."
parameters:
  A: {value: 3.25, unit: mV, description: Gain of excitatory synapses}
  B: {value: 22.0, unit: mV, description: Gain of inhibitory synapses}
  a: {value: 0.1, unit: per_ms, description: Rate of excitatory synapses}
  b: {value: 0.05, unit: per_ms, description: Rate of inhibitory synapses}
  C: {value: 135.0, description: Scale of the synapse counts}
  e0: {value: 0.0025, unit: per_ms, description: Half of the highest firing rate}
  v0: {value: 6.0, unit: mV, description: Potential at half of the highest rate}
  r: {value: 0.56, unit: per_mV, description: Steepness of the rate curve}
  p: {value: 0.24, unit: per_ms, description: Background input to the pyramidal cells}
derived_parameters:
  C1:
    description: Synapses from pyramidal to excitatory cells
    equation: {rhs: C}
  C2:
    description: Synapses from excitatory to pyramidal cells
    equation: {rhs: 0.8*C}
  C3:
    description: Synapses from pyramidal to inhibitory cells
    equation: {rhs: 0.25*C}
  C4:
    description: Synapses from inhibitory to pyramidal cells
    equation: {rhs: 0.25*C}
coupling_inputs:
  c_glob: {description: Firing rate that reaches the pyramidal cells from the network}
functions:
  Sigm:
    description: Firing rate of a population at mean potential v
    arguments: [{name: v}]
    equation: {rhs: 2*e0/(1 + exp(r*(v0 - v)))}
derived_variables:
  v_pyr:
    description: Net potential of the pyramidal cells, the EEG-like signal
    unit: mV
    equation: {rhs: y1 - y2}
state_variables:
  y0:
    description: Potential that the pyramidal cells evoke in the interneurons
    unit: mV
    equation: {rhs: y3}
    initial_value: 0.1
  y3:
    description: Rate of change of y0
    unit: mV_per_ms
    equation: {rhs: A*a*Sigm(v_pyr) - 2*a*y3 - a**2*y0}
    initial_value: 0.1
  y1:
    description: Excitatory potential in the pyramidal cells
    unit: mV
    equation: {rhs: y4}
    initial_value: 0.1
    coupling_variable: true
  y4:
    description: Rate of change of y1
    unit: mV_per_ms
    equation: {rhs: A*a*(p + C2*Sigm(C1*y0) + c_glob) - 2*a*y4 - a**2*y1}
    initial_value: 0.1
  y2:
    description: Inhibitory potential in the pyramidal cells
    unit: mV
    equation: {rhs: y5}
    initial_value: 0.1
    coupling_variable: true
  y5:
    description: Rate of change of y2
    unit: mV_per_ms
    equation: {rhs: B*b*C4*Sigm(C3*y0) - 2*b*y5 - b**2*y2}
    initial_value: 0.1
output: [y0, y3, y1, y4, y2, y5, v_pyr]
