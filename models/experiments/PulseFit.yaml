label: PulseFit
description: |-
  A fit that finds when a pulse came, and how wide it was, from a membrane's response
  The samples are this model's own, for a centre of 42 and a width of 6, rounded to three places.
  Run it with `saltate fit PulseFit`.
dynamics:
  name: Membrane
  parameters: {tau: {value: 10.0, unit: ms}}
  state_variables:
    V: {equation: {rhs: -V/tau + stimulus}, initial_value: 0.0}
events:
  stimulus:
    iri: tvbo:Gaussian
    parameters: {center: {value: 50.0}, width: {value: 10.0}}
integration: {method: heun, step_size: 0.1, duration: 100}
observations:
  trace: {source: [V], period: 5.0}
functions:
  mismatch:
    equation: {rhs: "mean((got - want)**2)"}
    arguments: {got: {}, want: {}}
optimizations:
  match_trace:
    loss:
      function: mismatch
      arguments:
        got: {value: observations.trace.data}
        want:
          value: [0.0, 0.0, 0.0, 0.0, 0.0, 0.022, 0.446, 2.632, 5.27, 4.852, 3.158, 1.923, 1.167, 0.708, 0.429, 0.26, 0.158, 0.096, 0.058, 0.035]
    free_parameters:
      - {parameter: stimulus.center}
      - {parameter: stimulus.width, domain: {lo: 1.0, hi: 50.0}}
    algorithm: lbfgs
