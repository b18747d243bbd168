# The spec behind the files beside it, which must stay as they are:
#   run --duration 10 --checkpoint checkpoint-1.ckpt
#   run --duration 20 -o result-1.npz
#   sweep --duration 20 --vary Linear.a=0.1:0.2:2 --shard 0/1 -o shard-1.npz
# results-1.pickle holds the last two, unsharded, as Python gives them.
dynamics:
  name: Leak
  coupling_inputs: {c: {}}
  state_variables:
    x: {equation: c - x/5, initial_value: [1, -1], coupling_variable: true, noise: {parameters: {sigma: 0.1}}}
network: {weights: [[0, 1], [0.5, 0]], lengths: [[0, 9], [6, 0]]}
coupling: {name: Linear, parameters: {a: 0.1}}
integration: {method: heun, step_size: 1}
observations: {mean: {source: [x], aggregation: mean}}
