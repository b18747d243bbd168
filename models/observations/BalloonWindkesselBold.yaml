description: The Balloon-Windkessel equations with the parameters of tvboptim's class
period: 2000.0
parameters:
  dt_bw: {value: 1.0, unit: ms, description: The step of the equations}
  taus: {value: 0.65, unit: s}
  tauf: {value: 0.41, unit: s}
  tauo: {value: 0.98, unit: s}
  alpha: {value: 0.32}
  Eo: {value: 0.4}
  vo: {value: 0.04}
  TE: {value: 0.04, unit: s, description: The echo time}
pipeline:
  - callable: {module: saltate, name: balloon_windkessel}
    arguments:
      history: {value: integration.transient}
      period: {value: period}
      ms: {value: ms}
      dt_bw: {value: dt_bw}
      kappa: {value: 1/taus}
      gamma: {value: 1/tauf}
      tau: {value: tauo}
      alpha: {value: alpha}
      rho: {value: Eo}
      V_0: {value: vo}
      k_1: {value: 4.3*40.3*Eo*TE}
      k_2: {value: 25*Eo*TE}
      k_3: {value: 1.0}
