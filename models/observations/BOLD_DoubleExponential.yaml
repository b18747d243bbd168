description: BOLD by convolution with the difference of two damped sines
period: 2000.0
parameters:
  hrf_length: {value: 20000.0, unit: ms}
  tau_1: {value: 7.22, unit: s}
  f_1: {value: 0.03, unit: Hz}
  amp_1: {value: 0.1}
  tau_2: {value: 7.4, unit: s}
  f_2: {value: 0.12, unit: Hz}
  amp_2: {value: 0.1}
  a: {value: 0.1, description: The peak of the kernel}
pipeline:
  - name: t  # in seconds, a point for each block of 4 ms
    equation: {rhs: "arange(ceil(hrf_length/4))*hrf_length/(1000*ceil(hrf_length/4))"}
  - equation: {rhs: amp_1*exp(-t/tau_1)*sin(2*pi*f_1*t) - amp_2*exp(-t/tau_2)*sin(2*pi*f_2*t)}
  - name: hrf
    equation: {rhs: a*X/max(X)}
  - callable: {module: saltate, name: hrf_response}
    input: integration.result
    arguments:
      history: {value: integration.transient}
      hrf: {value: hrf}
      block: {value: 4*ms}
      period: {value: period}
