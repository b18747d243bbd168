name: iafTauCell
iri: "neuroml:iafTauCell"
description: Integrate-and-fire cell that relaxes with one time constant
parameters:
  leakReversal: {unit: mV}
  thresh: {unit: mV}
  reset: {unit: mV}
  tau: {unit: ms}
derived_parameters:
  v_start: {equation: "leakReversal"}
state_variables:
  v:
    unit: mV
    equation: "(leakReversal - v)/tau"
events:
  spike:
    condition: {rhs: "v > thresh"}
    affect: {rhs: "v = reset"}
