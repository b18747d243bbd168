name: ZetterbergJansen
description: |-
  Jansen-Rit column with self-inhibition and input to all three populations
  As in TVBO, v5 is restored at the excitatory rate ke, although its synapse is inhibitory.
references:
  - "Zetterberg, Kristiansson and Mossberg (1978). Performance of a model for a local neuron population. Biological Cybernetics 31, 15-26."
parameters:
  He: {value: 3.25, unit: mV, description: Gain of excitatory synapses}
  Hi: {value: 22.0, unit: mV, description: Gain of inhibitory synapses}
  ke: {value: 0.1, unit: per_ms, description: Rate of excitatory synapses}
  ki: {value: 0.05, unit: per_ms, description: Rate of inhibitory synapses}
  e0: {value: 0.0025, unit: per_ms, description: Half of the highest firing rate}
  rho_1: {value: 0.56, unit: per_mV, description: Steepness of the rate curve}
  rho_2: {value: 6.0, unit: mV, description: Potential at half of the highest rate}
  gamma_1: {value: 135.0, description: Synapses from pyramidal to excitatory cells}
  gamma_2: {value: 108.0, description: Synapses from excitatory to pyramidal cells}
  gamma_3: {value: 33.75, description: Synapses from pyramidal to inhibitory cells}
  gamma_4: {value: 33.75, description: Synapses from inhibitory to pyramidal cells}
  gamma_5: {value: 15.0, description: Synapses among inhibitory cells}
  gamma_1T: {value: 1.0, description: Gain of outside input to excitatory cells}
  gamma_2T: {value: 1.0, description: Gain of outside input to pyramidal cells}
  gamma_3T: {value: 1.0, description: Gain of outside input to inhibitory cells}
  U: {value: 0.12, unit: per_ms, description: Background input to excitatory cells}
  P: {value: 0.12, unit: per_ms, description: Background input to pyramidal cells}
  Q: {value: 0.12, unit: per_ms, description: Background input to inhibitory cells}
coupling_inputs:
  c_glob: {description: Potential that arrives from the network}
functions:
  firing_rate:
    description: Firing rate of a population at mean potential v
    arguments: [{name: v}]
    equation: {rhs: 2*e0/(1 + exp(rho_1*(rho_2 - v)))}
derived_variables:
  coupled_input:
    description: Firing rate that arrives from the network
    unit: per_ms
    equation: {rhs: firing_rate(c_glob)}
  sigma_v1:
    description: Firing rate of the excitatory interneurons
    unit: per_ms
    equation: {rhs: firing_rate(v1)}
  sigma_v23:
    description: Firing rate of the pyramidal cells
    unit: per_ms
    equation: {rhs: firing_rate(v2 - v3)}
  sigma_v45:
    description: Firing rate of the inhibitory interneurons
    unit: per_ms
    equation: {rhs: firing_rate(v4 - v5)}
state_variables:
  v1:
    description: Potential of the excitatory interneurons
    unit: mV
    equation: {rhs: y1}
    initial_value: 0.1
  v2:
    description: Excitatory potential in the pyramidal cells
    unit: mV
    equation: {rhs: y2}
    initial_value: 0.1
  v3:
    description: Inhibitory potential in the pyramidal cells
    unit: mV
    equation: {rhs: y3}
    initial_value: 0.1
  v4:
    description: Excitatory potential in the inhibitory interneurons
    unit: mV
    equation: {rhs: y4}
    initial_value: 0.1
  v5:
    description: Inhibitory potential in the inhibitory interneurons
    unit: mV
    equation: {rhs: y5}
    initial_value: 0.1
  v6:
    description: Net potential of the pyramidal cells, the EEG-like signal
    unit: mV
    equation: {rhs: y2 - y3}
    initial_value: 0.1
    coupling_variable: true
  v7:
    description: Net potential of the inhibitory interneurons
    unit: mV
    equation: {rhs: y4 - y5}
    initial_value: 0.1
  y1:
    description: Rate of change of v1
    unit: mV_per_ms
    equation: {rhs: He*ke*(gamma_1*sigma_v23 + gamma_1T*(U + coupled_input)) - 2*ke*y1 - ke**2*v1}
    initial_value: 0.1
  y2:
    description: Rate of change of v2
    unit: mV_per_ms
    equation: {rhs: He*ke*(gamma_2*sigma_v1 + gamma_2T*(P + coupled_input)) - 2*ke*y2 - ke**2*v2}
    initial_value: 0.1
  y3:
    description: Rate of change of v3
    unit: mV_per_ms
    equation: {rhs: Hi*ki*gamma_4*sigma_v45 - 2*ki*y3 - ki**2*v3}
    initial_value: 0.1
  y4:
    description: Rate of change of v4
    unit: mV_per_ms
    equation: {rhs: He*ke*(gamma_3*sigma_v23 + gamma_3T*(Q + coupled_input)) - 2*ke*y4 - ke**2*v4}
    initial_value: 0.1
  y5:
    description: Rate of change of v5
    unit: mV_per_ms
    equation: {rhs: Hi*ki*gamma_5*sigma_v45 - 2*ki*y5 - ke**2*v5}
    initial_value: 0.1
