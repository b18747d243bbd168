name: HH_cond_exp
iri: "neuroml:HH_cond_exp"
description: PyNN's Hodgkin-Huxley cell, with Traub's rates
parameters:
  cm: {}
  i_offset: {}
  v_init: {}
  tau_syn_E: {}
  tau_syn_I: {}
  e_rev_E: {}
  e_rev_I: {}
  gbar_Na: {}
  gbar_K: {}
  g_leak: {}
  e_rev_Na: {}
  e_rev_K: {}
  e_rev_leak: {}
  v_offset: {}
  J: {value: 0, unit: pA, description: Sum of the inputs}
derived_parameters:
  v_start: {equation: "v_init"}
derived_variables:
  u:
    equation: "v - v_offset"
  alpha_m:
    equation: "0.32*(13 - u)/(exp((13 - u)/4) - 1)"
  beta_m:
    equation: "0.28*(u - 40)/(exp((u - 40)/5) - 1)"
  alpha_h:
    equation: "0.128*exp((17 - u)/18)"
  beta_h:
    equation: "4/(1 + exp((40 - u)/5))"
  alpha_n:
    equation: "0.032*(15 - u)/(exp((15 - u)/5) - 1)"
  beta_n:
    equation: "0.5*exp((10 - u)/40)"
state_variables:
  v:
    unit: mV
    equation: "(g_leak*(e_rev_leak - v) + gbar_Na*m**3*h*(e_rev_Na - v) + gbar_K*n**4*(e_rev_K - v) + i_offset + J/1000)/cm"
  m:
    equation: "alpha_m*(1 - m) - beta_m*m"
  h:
    equation: "alpha_h*(1 - h) - beta_h*h"
  n:
    equation: "alpha_n*(1 - n) - beta_n*n"
