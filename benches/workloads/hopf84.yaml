description: 84 Hopf oscillators, all connected, with delays and difference coupling, by Euler's method.
dynamics:
  name: Hopf
  parameters: {a: 0.25, omega: 0.2}
  coupling_inputs: {c_in: {}}
  state_variables:
    x: {equation: (a - x**2 - y**2)*x - omega*y + c_in, coupling_variable: true}
    y: {equation: (a - x**2 - y**2)*y + omega*x}
  output: [x]
network:
  graph_generator: {type: Spatial, parameters: {n: 84, k: 83, size: 230}}
coupling: {iri: "tvbo:Difference", parameters: {a: 0.01}}
integration: {method: euler, step_size: 0.1}
