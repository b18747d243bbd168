name: iafCell
iri: "neuroml:iafCell"
description: Integrate-and-fire cell with a capacitance and a leak
parameters:
  leakReversal: {unit: mV}
  thresh: {unit: mV}
  reset: {unit: mV}
  C: {unit: pF}
  leakConductance: {unit: nS}
  J: {value: 0, unit: pA, description: Sum of the inputs}
derived_parameters:
  v_start: {equation: "leakReversal"}
state_variables:
  v:
    unit: mV
    equation: "(leakConductance*(leakReversal - v) + J)/C"
events:
  spike:
    condition: {rhs: "v > thresh"}
    affect: {rhs: "v = reset"}
