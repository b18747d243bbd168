description: BOLD by convolution with a gamma density less a later one
period: 2000.0
parameters:
  hrf_length: {value: 20000.0, unit: ms}
  a_1: {value: 6.0}
  a_2: {value: 13.0}
  l: {value: 1.0}
  c: {value: 0.4, description: The weight of the undershoot}
pipeline:
  - name: t  # in seconds, a point for each block of 4 ms
    equation: {rhs: "arange(ceil(hrf_length/4))*hrf_length/(1000*ceil(hrf_length/4))"}
  - name: hrf
    equation: {rhs: ((l*t)**(a_1 - 1)/Gamma(a_1) - c*(l*t)**(a_2 - 1)/Gamma(a_2))*exp(-l*t)}
  - callable: {module: saltate, name: hrf_response}
    input: integration.result
    arguments:
      history: {value: integration.transient}
      hrf: {value: hrf}
      block: {value: 4*ms}
      period: {value: period}
