description: BOLD by convolution with a first-order Volterra kernel, as TVB computes it
period: 720.0
parameters:
  hrf_length: {value: 20000.0, unit: ms}
  tau_s: {value: 0.8, unit: s}
  tau_f: {value: 0.4, unit: s}
  k_1: {value: 5.6}
  V_0: {value: 0.02}
pipeline:
  - name: t  # in seconds, a point for each block of 4 ms
    equation: {rhs: "arange(ceil(hrf_length/4))*hrf_length/(1000*ceil(hrf_length/4))"}
  - name: omega
    equation: {rhs: "sqrt(1/tau_f - 1/(4*tau_s**2))"}
  - name: hrf
    equation: {rhs: "exp(-t/(2*tau_s))*sin(omega*t)/(3*omega)"}
  - callable: {module: saltate, name: hrf_response}
    input: integration.result
    arguments:
      history: {value: integration.transient}
      hrf: {value: hrf}
      block: {value: 4*ms}
      period: {value: period}
  - equation: {rhs: (X - 1)*k_1*V_0}
