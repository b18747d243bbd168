name: EIF_cond_alpha_isfa_ista
iri: "neuroml:EIF_cond_alpha_isfa_ista"
description: PyNN's adaptive exponential cell for alpha-shaped synaptic conductances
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
  e_rev_E: {}
  e_rev_I: {}
  v_spike: {}
  delta_T: {}
  tau_w: {}
  a: {}
  b: {}
  J: {value: 0, unit: pA, description: Sum of the inputs}
  resting: {value: 0, description: 1 while v is held after a spike}
  last_spike: {value: 0, unit: ms, description: Time of the latest spike}
  euler_step: {value: 0, unit: ms, description: "The step under Euler, where w sees the new v; else 0"}
derived_parameters:
  v_start: {equation: "v_init"}
derived_variables:
  upswing:
    equation: "Piecewise((0, Eq(delta_T, 0)), (delta_T*exp((v - v_thresh)/delta_T), True))"
  peak:
    equation: "Piecewise((v_thresh, Eq(delta_T, 0)), (v_spike, True))"
  v_rate:
    equation: "Piecewise((0, resting > 0), ((v_rest - v + upswing)/tau_m + (i_offset + J/1000 - w)/cm, True))"
state_variables:
  v:
    unit: mV
    equation: "v_rate"
  w:
    equation: "(a*(v + euler_step*v_rate - v_rest) - w)/tau_w"
events:
  spike:
    condition: {rhs: "And(resting < 1, v > peak)"}
    affect: {rhs: "v = v_reset; w = w + b; resting = 1; last_spike = t"}
  recover:
    condition: {rhs: "t > last_spike + tau_refrac"}
    affect: {rhs: "resting = 0"}
