name: JansenRit
description: |-
  Cortical column of three populations that produces the alpha rhythm
  Pyramidal cells exchange input with excitatory and inhibitory interneurons.
  The EEG-like signal is y1 - y2. Couple columns with SigmoidalJansenRit.
references:
  - "Jansen and Rit (1995). Electroencephalogram and visual evoked potential generation in a mathematical model of coupled cortical columns. Biological Cybernetics 73, 357-366."
parameters:
  A: {value: 3.25, unit: mV, description: Gain of excitatory synapses}
  B: {value: 22.0, unit: mV, description: Gain of inhibitory synapses}
  a: {value: 0.1, unit: per_ms, description: Rate of excitatory synapses}
  b: {value: 0.05, unit: per_ms, description: Rate of inhibitory synapses}
  J: {value: 135.0, description: Scale of the synapse counts}
  a_1: {value: 1.0, description: Share of J from pyramidal to excitatory cells}
  a_2: {value: 0.8, description: Share of J from excitatory to pyramidal cells}
  a_3: {value: 0.25, description: Share of J from pyramidal to inhibitory cells}
  a_4: {value: 0.25, description: Share of J from inhibitory to pyramidal cells}
  nu_max: {value: 0.0025, unit: per_ms, description: Half of the highest firing rate}
  v0: {value: 5.52, unit: mV, description: Potential at half of the highest rate}
  r: {value: 0.56, unit: per_mV, description: Steepness of the rate curve}
  mu: {value: 0.22, unit: per_ms, description: Background input to the pyramidal cells}
coupling_inputs:
  c_glob: {description: Firing rate that reaches the pyramidal cells from the network}
functions:
  firing_rate:
    description: Firing rate of a population at mean potential v
    arguments: [{name: v}]
    equation: {rhs: 2*nu_max/(1 + exp(r*(v0 - v)))}
derived_variables:
  sigma_y1_y2:
    description: Firing rate of the pyramidal cells
    unit: per_ms
    equation: {rhs: firing_rate(y1 - y2)}
  sigma_y0_1:
    description: Firing rate of the excitatory interneurons
    unit: per_ms
    equation: {rhs: firing_rate(a_1*J*y0)}
  sigma_y0_3:
    description: Firing rate of the inhibitory interneurons
    unit: per_ms
    equation: {rhs: firing_rate(a_3*J*y0)}
state_variables:
  y0:
    description: Potential that the pyramidal cells evoke in the interneurons
    unit: mV
    equation: {rhs: y3}
    initial_value: 0.1
  y1:
    description: Excitatory potential in the pyramidal cells
    unit: mV
    equation: {rhs: y4}
    initial_value: 0.1
    coupling_variable: true
  y2:
    description: Inhibitory potential in the pyramidal cells
    unit: mV
    equation: {rhs: y5}
    initial_value: 0.1
    coupling_variable: true
  y3:
    description: Rate of change of y0
    unit: mV_per_ms
    equation: {rhs: A*a*sigma_y1_y2 - 2*a*y3 - a**2*y0}
    initial_value: 0.1
  y4:
    description: Rate of change of y1
    unit: mV_per_ms
    equation: {rhs: A*a*(mu + a_2*J*sigma_y0_1 + c_glob) - 2*a*y4 - a**2*y1}
    initial_value: 0.1
  y5:
    description: Rate of change of y2
    unit: mV_per_ms
    equation: {rhs: B*b*a_4*J*sigma_y0_3 - 2*b*y5 - b**2*y2}
    initial_value: 0.1
