name: fitzHughNagumo1969Cell
iri: "neuroml:fitzHughNagumo1969Cell"
description: FitzHugh-Nagumo cell with free constants
parameters:
  a: {}
  b: {}
  I: {}
  phi: {}
  V0: {}
  W0: {}
derived_parameters:
  V_start: {equation: "V0"}
  W_start: {equation: "W0"}
state_variables:
  V:
    equation: "V - V**3/3 - W + I"
  W:
    equation: "phi*(V + a - b*W)"
