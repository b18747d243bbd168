name: pinskyRinzelCA3Cell
iri: "neuroml:pinskyRinzelCA3Cell"
description: Pinsky and Rinzel's CA3 pyramidal cell, with a soma and a dendrite
parameters:
  eL: {unit: mV}
  eNa: {unit: mV}
  eCa: {unit: mV}
  eK: {unit: mV}
  iSoma: {unit: uA_per_cm2}
  iDend: {unit: uA_per_cm2}
  gLs: {unit: mS_per_cm2}
  gLd: {unit: mS_per_cm2}
  gNa: {unit: mS_per_cm2}
  gKdr: {unit: mS_per_cm2}
  gCa: {unit: mS_per_cm2}
  gKahp: {unit: mS_per_cm2}
  gKC: {unit: mS_per_cm2}
  gc: {unit: mS_per_cm2}
  gNmda: {unit: mS_per_cm2}
  gAmpa: {unit: mS_per_cm2}
  cm: {unit: uF_per_cm2}
  pp: {}
  qd0: {}
  alphac: {}
  betac: {}
derived_parameters:
  Vs_start: {equation: "eL"}
  Vd_start: {equation: "eL"}
  qd_start: {equation: "qd0"}
derived_variables:
  alpha_m:
    equation: "0.32*(-46.9 - Vs)/(exp((-46.9 - Vs)/4) - 1)"
  m:
    equation: "alpha_m/(alpha_m + 0.28*(Vs + 19.9)/(exp((Vs + 19.9)/5) - 1))"
  ICa:
    equation: "gCa*sd**2*(Vd - eCa)"
  alpha_h:
    equation: "0.128*exp((-43 - Vs)/18)"
  beta_h:
    equation: "4/(1 + exp((-20 - Vs)/5))"
  alpha_n:
    equation: "0.016*(-24.9 - Vs)/(exp((-24.9 - Vs)/5) - 1)"
  beta_n:
    equation: "0.25*exp(-1 - 0.025*Vs)"
  alpha_s:
    equation: "1.6/(1 + exp(-0.072*(Vd - 5)))"
  beta_s:
    equation: "0.02*(Vd + 8.9)/(exp((Vd + 8.9)/5) - 1)"
  total_c:
    equation: "2*exp((-53.5 - Vd)/27)"
  alpha_c:
    equation: "Piecewise((exp((Vd + 50)/11 - (Vd + 53.5)/27)/18.975, Vd < -10), (total_c, True))"
state_variables:
  Vs:
    unit: mV
    equation: "(-gLs*(Vs - eL) - gNa*m**2*hs*(Vs - eNa) - gKdr*ns*(Vs - eK) + (gc*(Vd - Vs) + iSoma)/pp)/cm"
  Vd:
    unit: mV
    equation: "(-gLd*(Vd - eL) - ICa - (gKahp*qd + gKC*cd*Min(Cad/250, 1))*(Vd - eK) + (gc*(Vs - Vd) + iDend)/(1 - pp))/cm"
  Cad:
    equation: "-0.13*ICa - 0.075*Cad"
  hs:
    equation: "alpha_h*(1 - hs) - beta_h*hs"
  ns:
    equation: "alpha_n*(1 - ns) - beta_n*ns"
  sd:
    equation: "alpha_s*(1 - sd) - beta_s*sd"
  cd:
    equation: "alpha_c*(1 - cd) - (total_c - alpha_c)*cd"
  qd:
    equation: "Min(0.00002*Cad, 0.01)*(1 - qd) - 0.001*qd"
