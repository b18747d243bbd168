dynamics:
  state_variables:
    x: {equation: -x + c + sin(t), initial_value: 0.5, coupling_variable: true}
  coupling_inputs: {c: {}}
network:
  weights: [[0, 1, 0.5], [0.2, 0, 2], [3, 0, 0]]
  lengths: [[0, 3, 9], [4, 0, 6], [2, 0, 0]]
coupling:
  name: Link
  parameters: {g: {value: [[0, 0.3, -0.2], [0.1, 0, 0.25], [-0.4, 0, 0]]}}
  pre_expression: g*(x_j - x_i)
  post_expression: gx
integration: {method: heun, step_size: 0.25, duration: 10}
