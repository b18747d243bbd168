name: fitzHughNagumoCell
iri: "neuroml:fitzHughNagumoCell"
description: FitzHugh-Nagumo cell with fixed constants and a time constant of one second
parameters:
  I: {}
state_variables:
  V:
    equation: "(V - V**3/3 - W + I)/1000"
  W:
    equation: "0.08*(V + 0.7 - 0.8*W)/1000"
