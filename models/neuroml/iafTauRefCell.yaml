name: iafTauRefCell
iri: "neuroml:iafTauRefCell"
description: Integrate-and-fire cell with one time constant and a refractory period
parameters:
  leakReversal: {unit: mV}
  thresh: {unit: mV}
  reset: {unit: mV}
  tau: {unit: ms}
  refract: {unit: ms}
  resting: {value: 0, description: 1 while v is held after a spike}
  last_spike: {value: 0, unit: ms, description: Time of the latest spike}
derived_parameters:
  v_start: {equation: "leakReversal"}
state_variables:
  v:
    unit: mV
    equation: "Piecewise((0, resting > 0), ((leakReversal - v)/tau, True))"
events:
  spike:
    condition: {rhs: "And(resting < 1, v > thresh)"}
    affect: {rhs: "v = reset; resting = 1; last_spike = t"}
  recover:
    condition: {rhs: "t > last_spike + refract"}
    affect: {rhs: "resting = 0"}
