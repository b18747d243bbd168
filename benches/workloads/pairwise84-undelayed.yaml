description: 84 phase oscillators, all connected, without delays and with a coupling that does not factor.
dynamics:
  coupling_inputs: {pull: {}}
  state_variables:
    theta: {equation: 1 + pull, initial_value: 0.1, coupling_variable: true}
network:
  graph_generator: {type: Spatial, parameters: {n: 84, k: 83, size: 230}}
coupling: {name: Saturating, delayed: false, pre_expression: tanh(x_j - x_i - 0.5), post_expression: 0.01*gx}
integration: {method: heun, step_size: 0.1}
