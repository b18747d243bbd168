name: adExIaFCell
iri: "neuroml:adExIaFCell"
description: Adaptive exponential integrate-and-fire cell of Brette and Gerstner
parameters:
  EL: {unit: mV}
  VT: {unit: mV}
  delT: {unit: mV}
  thresh: {unit: mV}
  reset: {unit: mV}
  C: {unit: pF}
  gL: {unit: nS}
  a: {unit: nS}
  b: {unit: pA}
  tauw: {unit: ms}
  refract: {unit: ms}
  J: {value: 0, unit: pA, description: Sum of the inputs}
  resting: {value: 0, description: 1 while v is held after a spike}
  last_spike: {value: 0, unit: ms, description: Time of the latest spike}
  euler_step: {value: 0, unit: ms, description: "The step under Euler, where w sees the new v; else 0"}
derived_parameters:
  v_start: {equation: "EL"}
derived_variables:
  v_rate:
    equation: "Piecewise((0, resting > 0), ((gL*(EL - v) + gL*delT*exp((v - VT)/delT) - w + J)/C, True))"
state_variables:
  v:
    unit: mV
    equation: "v_rate"
  w:
    unit: pA
    equation: "(a*(v + euler_step*v_rate - EL) - w)/tauw"
events:
  spike:
    condition: {rhs: "And(resting < 1, v > thresh)"}
    affect: {rhs: "v = reset; w = w + b; resting = 1; last_spike = t"}
  recover:
    condition: {rhs: "t > last_spike + refract"}
    affect: {rhs: "resting = 0"}
