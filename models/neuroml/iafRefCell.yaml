name: iafRefCell
iri: "neuroml:iafRefCell"
description: Integrate-and-fire cell with a capacitance, a leak and a refractory period
parameters:
  leakReversal: {unit: mV}
  thresh: {unit: mV}
  reset: {unit: mV}
  C: {unit: pF}
  leakConductance: {unit: nS}
  refract: {unit: ms}
  J: {value: 0, unit: pA, description: Sum of the inputs}
  resting: {value: 0, description: 1 while v is held after a spike}
  last_spike: {value: 0, unit: ms, description: Time of the latest spike}
derived_parameters:
  v_start: {equation: "leakReversal"}
state_variables:
  v:
    unit: mV
    equation: "Piecewise((0, resting > 0), ((leakConductance*(leakReversal - v) + J)/C, True))"
events:
  spike:
    condition: {rhs: "And(resting < 1, v > thresh)"}
    affect: {rhs: "v = reset; resting = 1; last_spike = t"}
  recover:
    condition: {rhs: "t > last_spike + refract"}
    affect: {rhs: "resting = 0"}
