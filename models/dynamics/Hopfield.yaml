name: Hopfield
description: |-
  Graded unit of an attractor network, with a moving threshold
  The unit is linear; a coupling such as PreSigmoidal supplies the activation curve.
references:
  - "Hopfield (1984). Neurons with graded response have collective computational properties like those of two-state neurons. PNAS 81, 3088-3092."
parameters:
  taux: {value: 1.0, unit: ms, description: Time constant of the activity}
  tauT: {value: 5.0, unit: ms, description: Time constant of the threshold}
coupling_inputs:
  c_glob0: {description: Network input to x}
  c_glob1: {description: Network input to theta}
state_variables:
  theta:
    description: Threshold
    equation: {rhs: (c_glob1 - theta)/tauT}
    initial_value: 0.1
    coupling_variable: true
  x:
    description: Activity
    equation: {rhs: (c_glob0 - x)/taux}
    initial_value: 0.1
    coupling_variable: true
