name: hindmarshRose1984Cell
iri: "neuroml:hindmarshRose1984Cell"
description: Bursting cell of Hindmarsh and Rose
parameters:
  v_scaling: {unit: mV}
  C: {unit: pF}
  a: {}
  b: {}
  c: {}
  d: {}
  r: {}
  s: {}
  x1: {}
  x0: {}
  y0: {}
  z0: {}
  J: {value: 0, unit: pA, description: Sum of the inputs}
derived_parameters:
  v_start: {equation: "x0*v_scaling"}
  y_start: {equation: "y0"}
  z_start: {equation: "z0"}
derived_variables:
  x:
    equation: "v/v_scaling"
state_variables:
  v:
    unit: mV
    equation: "v_scaling*(y - a*x**3 + b*x**2 - z) + J/C"
  y:
    equation: "c - d*x**2 - y"
  z:
    equation: "r*(s*(x - x1) - z)"
