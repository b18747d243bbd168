description: BOLD by convolution with a gamma kernel
period: 2000.0
parameters:
  hrf_length: {value: 20000.0, unit: ms}
  tau: {value: 1.08, unit: s}
  n: {value: 3.0}
  a: {value: 0.1, description: The peak of the kernel}
pipeline:
  - name: t  # in seconds, a point for each block of 4 ms
    equation: {rhs: "arange(ceil(hrf_length/4))*hrf_length/(1000*ceil(hrf_length/4))"}
  - equation: {rhs: (t/tau)**(n - 1)*exp(-t/tau)}
  - name: hrf
    equation: {rhs: a*X/max(X)}
  - callable: {module: saltate, name: hrf_response}
    input: integration.result
    arguments:
      history: {value: integration.transient}
      hrf: {value: hrf}
      block: {value: 4*ms}
      period: {value: period}
