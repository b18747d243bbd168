# The spec behind the files `rich-1.*`, which must stay as they are. They were made by these commands:
#   run --duration 300 --seed 5 --trials 2 --sample-every 7 --checkpoint rich-1.ckpt
#   run --duration 600 --seed 5 --trials 2 --sample-every 7 -o rich-1.npz
#   sweep -o rich-1.sweep.npz       and the same, killed after its first points, for the journal
#   fit -o rich-1.fit.json
# rich-1.state holds `Simulation::save_state` after a run of 300, which a pickled `Simulator` carries.
dynamics:
  name: Rich
  parameters: {leak: 0.4, rise: 0, gain: 0.8}
  coupling_inputs: {near: {}, far: {}}
  derived_variables:
    rate: {equation: gain/(1 + exp(-4*v))}
  state_variables:
    v:
      equation: near + far - leak*v - 0.2*w + stimulus + tape + echo + rise
      initial_value: [0.1, -0.2, 0.3]
      coupling_variable: true
      noise: {parameters: {sigma: 0.1}}
    w: {equation: (rate - w)/9, boundaries: {lo: 0.05, hi: 0.45}}
    phase: {equation: 0.3 + w, domain: {lo: 0, hi: 6, enforce: wrap}}
  events:
    spike: {condition: v > 1, affect: v = -0.5; rise = rise + 0.001}
    kick: {event_type: preset_time, trigger_times: [20, 450], affect: w = w/2}
network:
  weights: [[0, 1, 0.2], [0.5, 0, 0], [0.3, 0.7, 0]]
  lengths: [[0, 9, 150], [6, 0, 0], [250, 30, 0]]
  nodes: [{id: 0}, {id: 1, parameters: {leak: 0.5}}, {id: 2}]
  coupling:
    near: {pre_expression: sin(x_j - x_i), post_expression: a*gx, parameters: {a: 0.2}}
    far: {pre_expression: tanh(x_j - x_i), post_expression: 0.1*gx}
events:
  stimulus: {iri: "tvbo:Sine", parameters: {frequency: 0.02, amplitude: 0.4}, nodes: [0, 2]}
  tape: {times: [0, 200, 700], values: [0, 0.2, -0.1], interpolation: cubic}
  echo: {event_type: continuous, condition: v - 0.6, affect: 0.3*exp(-tau/9)}
integration: {method: heun, step_size: 0.5, duration: 300, transient_time: 10}
observations:
  bold: {source: [rate], iri: "tvbo:BOLD_TVB", period: 20}
  balloon: {source: [rate], iri: "tvbo:BalloonWindkessel", period: 20}
  fc: {source: [v], pipeline: [{callable: {module: numpy, name: corrcoef}}]}
  power: {source: [v], pipeline: [{equation: 'mean(where(X > 0, X**2, abs(X)) + tanh(X)/3, axis=0)'}]}
explorations:
  map:
    space:
      leak: {domain: {lo: 0.3, hi: 0.6, n: 4}}
      network.conduction_speed: {explored_values: [2, 3, 4]}
    n_trials: 2
    record: [power, bold]
optimizations:
  level:
    loss: {equation: mean((power - 0.3)**2)}
    free_parameters: [gain, near.a]
    algorithm: cmaes
    max_iterations: 3
