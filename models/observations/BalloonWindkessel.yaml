description: BOLD from the Balloon-Windkessel equations of Friston and others (2003)
period: 2000.0
parameters:
  dt_bw: {value: 1.0, unit: ms, description: The step of the equations}
  kappa: {value: 0.65, description: The rate at which the signal decays}
  gamma: {value: 0.41, description: The rate of the flow's feedback}
  tau: {value: 0.98, unit: s, description: The transit time}
  alpha: {value: 0.32, description: Grubb's exponent}
  rho: {value: 0.34, description: The share of oxygen extracted at rest}
  V_0: {value: 0.02, description: The share of blood in the volume at rest}
  k_1: {description: 7 rho unless given}
  k_2: {value: 2.0}
  k_3: {description: 2 rho - 0.2 unless given}
pipeline:
  - callable: {module: saltate, name: balloon_windkessel}
    arguments:
      history: {value: integration.transient}
      period: {value: period}
      ms: {value: ms}
      dt_bw: {value: dt_bw}
      kappa: {value: kappa}
      gamma: {value: gamma}
      tau: {value: tau}
      alpha: {value: alpha}
      rho: {value: rho}
      V_0: {value: V_0}
      k_1: {value: "default(k_1, 7*rho)"}
      k_2: {value: k_2}
      k_3: {value: "default(k_3, 2*rho - 0.2)"}
