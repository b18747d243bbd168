dynamics:
  coupling_inputs: {c: {}}
  state_variables:
    x: {equation: tanh(c) - 0.5*x + 0.3*sin(0.4*t), initial_value: [1.0, -0.5, 0.2, 0.8, -1.0], coupling_variable: true}
network:
  weights: [[0.0, 1.0, -0.4, 0.0, 0.3], [0.5, 0.0, 0.0, 0.8, 0.0], [0.0, -0.7, 0.0, 0.2, 0.6], [0.9, 0.0, 0.4, 0.0, 0.0], [0.0, 0.3, -0.5, 0.7, 0.0]]
  lengths: [[0, 126, 127, 0, 128], [129, 0, 0, 300, 0], [0, 31, 0, 517, 3], [255, 0, 256, 0, 0], [0, 0, 130, 191, 0]]
  conduction_speed: 10
coupling: {name: Linear, parameters: {a: 0.9}}
integration: {method: euler, step_size: 0.1, duration: 150}
