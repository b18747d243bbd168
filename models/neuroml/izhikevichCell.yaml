name: izhikevichCell
iri: "neuroml:izhikevichCell"
description: Izhikevich's quadratic cell of 2003, with dimensionless inputs
parameters:
  v0: {unit: mV}
  thresh: {unit: mV}
  a: {}
  b: {}
  c: {}
  d: {}
  J: {value: 0, description: Sum of the inputs}
derived_parameters:
  v_start: {equation: "v0"}
  U_start: {equation: "b*v0"}
state_variables:
  v:
    unit: mV
    equation: "0.04*v**2 + 5*v + 140 - U + J"
  U:
    equation: "a*(b*v - U)"
events:
  spike:
    condition: {rhs: "v > thresh"}
    affect: {rhs: "v = c; U = U + d"}
