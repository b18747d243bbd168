name: IF_curr_exp
iri: "neuroml:IF_curr_exp"
description: PyNN's leaky integrate-and-fire cell for exponential synaptic currents
parameters:
  cm: {}
  i_offset: {}
  v_init: {}
  tau_syn_E: {}
  tau_syn_I: {}
  tau_m: {}
  tau_refrac: {}
  v_rest: {}
  v_reset: {}
  v_thresh: {}
  J: {value: 0, unit: pA, description: Sum of the inputs}
  resting: {value: 0, description: 1 while v is held after a spike}
  last_spike: {value: 0, unit: ms, description: Time of the latest spike}
derived_parameters:
  v_start: {equation: "v_init"}
state_variables:
  v:
    unit: mV
    equation: "Piecewise((0, resting > 0), ((v_rest - v)/tau_m + (i_offset + J/1000)/cm, True))"
events:
  spike:
    condition: {rhs: "And(resting < 1, v > v_thresh)"}
    affect: {rhs: "v = v_reset; resting = 1; last_spike = t"}
  recover:
    condition: {rhs: "t > last_spike + tau_refrac"}
    affect: {rhs: "resting = 0"}
