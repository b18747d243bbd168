name: izhikevich2007Cell
iri: "neuroml:izhikevich2007Cell"
description: Izhikevich's quadratic cell of 2007, in physical units
parameters:
  v0: {unit: mV}
  vr: {unit: mV}
  vt: {unit: mV}
  vpeak: {unit: mV}
  c: {unit: mV}
  C: {unit: pF}
  k: {unit: nS_per_mV}
  a: {unit: per_ms}
  b: {unit: nS}
  d: {unit: pA}
  J: {value: 0, unit: pA, description: Sum of the inputs}
derived_parameters:
  v_start: {equation: "v0"}
state_variables:
  v:
    unit: mV
    equation: "(k*(v - vr)*(v - vt) - u + J)/C"
  u:
    unit: pA
    equation: "a*(b*(v - vr) - u)"
events:
  spike:
    condition: {rhs: "v > vpeak"}
    affect: {rhs: "v = c; u = u + d"}
