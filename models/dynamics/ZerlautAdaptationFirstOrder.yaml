name: ZerlautAdaptationFirstOrder
description: |-
  Mean field of adaptive exponential integrate-and-fire neurons, to first order
  Each population's rate follows from the mean, spread and speed of its potential.
  Noise on ou_drift makes a fluctuating outside drive.
references:
  - "di Volo, Romagnoni, Capone and Destexhe (2019). Biologically realistic mean-field models of conductance-based networks of spiking neurons with adaptation. Neural Computation 31, 653-680."
  - "Zerlaut, Chemla, Chavane and Destexhe (2018). Modeling mesoscopic cortical dynamics using a mean-field model of conductance-based networks of adaptive exponential integrate-and-fire neurons. Journal of Computational Neuroscience 44, 45-61."
parameters:
  T: {value: 20.0, unit: ms, description: Time constant of the population rates}
  C_m: {value: 200.0, unit: pF, description: Membrane capacitance}
  g_L: {value: 10.0, unit: nS, description: Leak conductance}
  E_L_e: {value: -65.0, unit: mV, description: Leak reversal potential of excitatory cells}
  E_L_i: {value: -65.0, unit: mV, description: Leak reversal potential of inhibitory cells}
  a_e: {value: 4.0, unit: nS, description: Adaptation of excitatory cells to their potential}
  a_i: {value: 0.0, unit: nS, description: Adaptation of inhibitory cells to their potential}
  b_e: {value: 60.0, unit: pA, description: Adaptation of excitatory cells to each spike}
  b_i: {value: 0.0, unit: pA, description: Adaptation of inhibitory cells to each spike}
  tau_w_e: {value: 500.0, unit: ms, description: Adaptation time of excitatory cells}
  tau_w_i: {value: 1.0, unit: ms, description: Adaptation time of inhibitory cells}
  E_e: {value: 0.0, unit: mV, description: Reversal potential of excitatory synapses}
  E_i: {value: -80.0, unit: mV, description: Reversal potential of inhibitory synapses}
  Q_e: {value: 1.5, unit: nS, description: Conductance of one excitatory event}
  Q_i: {value: 5.0, unit: nS, description: Conductance of one inhibitory event}
  tau_e: {value: 5.0, unit: ms, description: Decay time of excitatory synapses}
  tau_i: {value: 5.0, unit: ms, description: Decay time of inhibitory synapses}
  N_tot: {value: 10000.0, description: Number of cells}
  g: {value: 0.2, description: Fraction of the cells that are inhibitory}
  p_connect_e: {value: 0.05, description: Chance of a connection from an excitatory cell}
  p_connect_i: {value: 0.05, description: Chance of a connection from an inhibitory cell}
  K_ext_e: {value: 400.0, description: "Excitatory synapses from outside, per cell"}
  K_ext_i: {value: 0.0, description: "Inhibitory synapses from outside, per cell"}
  external_input_ex_ex: {value: 0.0, unit: kHz, description: Outside excitation of excitatory cells}
  external_input_ex_in: {value: 0.0, unit: kHz, description: Outside inhibition of excitatory cells}
  external_input_in_ex: {value: 0.0, unit: kHz, description: Outside excitation of inhibitory cells}
  external_input_in_in: {value: 0.0, unit: kHz, description: Outside inhibition of inhibitory cells}
  tau_OU: {value: 5.0, unit: ms, description: Decay time of ou_drift}
  weight_noise: {value: 10.5, description: Gain from ou_drift to the outside rate}
  muV0: {value: -60.0, unit: mV, description: Centre of the threshold fit in the mean potential}
  DmuV0: {value: 10.0, unit: mV, description: Scale of the threshold fit in the mean potential}
  sV0: {value: 4.0, unit: mV, description: Centre of the threshold fit in the standard deviation}
  DsV0: {value: 6.0, unit: mV, description: Scale of the threshold fit in the standard deviation}
  TvN0: {value: 0.5, description: Centre of the threshold fit in the relative correlation time}
  DTvN0: {value: 1.0, description: Scale of the threshold fit in the relative correlation time}
  P0_e: {value: -0.04983106, unit: V, description: "Excitatory threshold, constant term"}
  P1_e: {value: 0.005063550882777035, unit: V, description: "Excitatory threshold, factor of V_e"}
  P2_e: {value: -0.023470121807314552, unit: V, description: "Excitatory threshold, factor of S_e"}
  P3_e: {value: 0.0022951513725067503, unit: V, description: "Excitatory threshold, factor of T_e"}
  P4_e: {value: -0.0004105302652029825, unit: V, description: "Excitatory threshold, factor of V_e**2"}
  P5_e: {value: 0.010547051343547399, unit: V, description: "Excitatory threshold, factor of S_e**2"}
  P6_e: {value: -0.03659252821136933, unit: V, description: "Excitatory threshold, factor of T_e**2"}
  P7_e: {value: 0.007437487505797858, unit: V, description: "Excitatory threshold, factor of V_e*S_e"}
  P8_e: {value: 0.001265064721846073, unit: V, description: "Excitatory threshold, factor of V_e*T_e"}
  P9_e: {value: -0.04072161294490446, unit: V, description: "Excitatory threshold, factor of S_e*T_e"}
  P0_i: {value: -0.05149122024209484, unit: V, description: "Inhibitory threshold, constant term"}
  P1_i: {value: 0.004003689190271077, unit: V, description: "Inhibitory threshold, factor of V_i"}
  P2_i: {value: -0.008352013668528155, unit: V, description: "Inhibitory threshold, factor of S_i"}
  P3_i: {value: 0.0002414237992765705, unit: V, description: "Inhibitory threshold, factor of T_i"}
  P4_i: {value: -0.0005070645080016026, unit: V, description: "Inhibitory threshold, factor of V_i**2"}
  P5_i: {value: 0.0014345394104282397, unit: V, description: "Inhibitory threshold, factor of S_i**2"}
  P6_i: {value: -0.014686689498949967, unit: V, description: "Inhibitory threshold, factor of T_i**2"}
  P7_i: {value: 0.004502706285435741, unit: V, description: "Inhibitory threshold, factor of V_i*S_i"}
  P8_i: {value: 0.0028472190352532454, unit: V, description: "Inhibitory threshold, factor of V_i*T_i"}
  P9_i: {value: -0.015357804594594548, unit: V, description: "Inhibitory threshold, factor of S_i*T_i"}
  P_e: {value: -0.04983106, description: Has no effect; set P0_e to P9_e}
  P_i: {value: -0.05149122024209484, description: Has no effect; set P0_i to P9_i}
  S_i: {value: 1.0, description: Has no effect; the derived variable S_i hides it}
coupling_inputs:
  c_glob: {description: Excitatory rate that arrives from the network}
derived_variables:
  drive:
    description: Rate from the network and the drift
    unit: kHz
    equation: {rhs: c_glob + weight_noise*ou_drift}
  Fe_ext:
    description: The drive, kept from going negative
    unit: kHz
    equation: {rhs: "Piecewise((0, K_ext_e*drive < 0), (drive, True))"}
  fe_e:
    description: Excitatory spikes that reach an excitatory cell
    unit: kHz
    equation: {rhs: (1 - g)*N_tot*p_connect_e*(E + 1e-6) + K_ext_e*(Fe_ext + external_input_ex_ex)}
  fi_e:
    description: Inhibitory spikes that reach an excitatory cell
    unit: kHz
    equation: {rhs: g*N_tot*p_connect_i*(I + 1e-6) + K_ext_i*external_input_ex_in}
  mu_Ge_e:
    description: Mean excitatory conductance of excitatory cells
    unit: nS
    equation: {rhs: Q_e*tau_e*fe_e}
  mu_Gi_e:
    description: Mean inhibitory conductance of excitatory cells
    unit: nS
    equation: {rhs: Q_i*tau_i*fi_e}
  mu_G_e:
    description: Mean total conductance of excitatory cells
    unit: nS
    equation: {rhs: g_L + mu_Ge_e + mu_Gi_e}
  T_m_e:
    description: Effective membrane time constant of excitatory cells
    unit: ms
    equation: {rhs: C_m/mu_G_e}
  mu_V_e:
    description: Mean potential of excitatory cells
    unit: mV
    equation: {rhs: (mu_Ge_e*E_e + mu_Gi_e*E_i + g_L*E_L_e - W_e)/mu_G_e}
  U_e_e:
    description: Size of one excitatory event in excitatory cells
    unit: mV
    equation: {rhs: Q_e*(E_e - mu_V_e)/mu_G_e}
  U_i_e:
    description: Size of one inhibitory event in excitatory cells
    unit: mV
    equation: {rhs: Q_i*(E_i - mu_V_e)/mu_G_e}
  power_e_e:
    description: Zero-frequency power of the excitatory events in excitatory cells
    equation: {rhs: fe_e*(U_e_e*tau_e)**2}
  power_i_e:
    description: Zero-frequency power of the inhibitory events in excitatory cells
    equation: {rhs: fi_e*(U_i_e*tau_i)**2}
  variance_e:
    description: Variance of the potential of excitatory cells
    equation: {rhs: (power_e_e/(tau_e + T_m_e) + power_i_e/(tau_i + T_m_e))/2}
  sigma_V_e:
    description: Standard deviation of the potential of excitatory cells
    unit: mV
    equation: {rhs: sqrt(variance_e)}
  T_V_e:
    description: Correlation time of the potential of excitatory cells
    unit: ms
    equation: {rhs: (power_e_e + power_i_e)/(2*variance_e)}
  V_e:
    description: Normalised mu_V_e
    equation: {rhs: (mu_V_e - muV0)/DmuV0}
  S_e:
    description: Normalised sigma_V_e
    equation: {rhs: (sigma_V_e - sV0)/DsV0}
  T_e:
    description: Normalised T_V_e
    equation: {rhs: (T_V_e*g_L/C_m - TvN0)/DTvN0}
  V_thre_e:
    description: Effective threshold of excitatory cells
    unit: mV
    equation:
      rhs: >-
        1000*(P0_e + P1_e*V_e + P2_e*S_e + P3_e*T_e + P4_e*V_e**2 + P5_e*S_e**2 + P6_e*T_e**2
        + P7_e*V_e*S_e + P8_e*V_e*T_e + P9_e*S_e*T_e)
  f_out_e:
    description: Steady firing rate of excitatory cells under this input
    unit: kHz
    equation: {rhs: erfc((V_thre_e - mu_V_e)/(sqrt(2)*sigma_V_e))/(2*T_V_e)}
  fe_i:
    description: Excitatory spikes that reach an inhibitory cell
    unit: kHz
    equation: {rhs: (1 - g)*N_tot*p_connect_e*(E + 1e-6) + K_ext_e*(Fe_ext + external_input_in_ex)}
  fi_i:
    description: Inhibitory spikes that reach an inhibitory cell
    unit: kHz
    equation: {rhs: g*N_tot*p_connect_i*(I + 1e-6) + K_ext_i*external_input_in_in}
  mu_Ge_i:
    description: Mean excitatory conductance of inhibitory cells
    unit: nS
    equation: {rhs: Q_e*tau_e*fe_i}
  mu_Gi_i:
    description: Mean inhibitory conductance of inhibitory cells
    unit: nS
    equation: {rhs: Q_i*tau_i*fi_i}
  mu_G_i:
    description: Mean total conductance of inhibitory cells
    unit: nS
    equation: {rhs: g_L + mu_Ge_i + mu_Gi_i}
  T_m_i:
    description: Effective membrane time constant of inhibitory cells
    unit: ms
    equation: {rhs: C_m/mu_G_i}
  mu_V_i:
    description: Mean potential of inhibitory cells
    unit: mV
    equation: {rhs: (mu_Ge_i*E_e + mu_Gi_i*E_i + g_L*E_L_i - W_i)/mu_G_i}
  U_e_i:
    description: Size of one excitatory event in inhibitory cells
    unit: mV
    equation: {rhs: Q_e*(E_e - mu_V_i)/mu_G_i}
  U_i_i:
    description: Size of one inhibitory event in inhibitory cells
    unit: mV
    equation: {rhs: Q_i*(E_i - mu_V_i)/mu_G_i}
  power_e_i:
    description: Zero-frequency power of the excitatory events in inhibitory cells
    equation: {rhs: fe_i*(U_e_i*tau_e)**2}
  power_i_i:
    description: Zero-frequency power of the inhibitory events in inhibitory cells
    equation: {rhs: fi_i*(U_i_i*tau_i)**2}
  variance_i:
    description: Variance of the potential of inhibitory cells
    equation: {rhs: (power_e_i/(tau_e + T_m_i) + power_i_i/(tau_i + T_m_i))/2}
  sigma_V_i:
    description: Standard deviation of the potential of inhibitory cells
    unit: mV
    equation: {rhs: sqrt(variance_i)}
  T_V_i:
    description: Correlation time of the potential of inhibitory cells
    unit: ms
    equation: {rhs: (power_e_i + power_i_i)/(2*variance_i)}
  V_i:
    description: Normalised mu_V_i
    equation: {rhs: (mu_V_i - muV0)/DmuV0}
  S_i:
    description: Normalised sigma_V_i
    equation: {rhs: (sigma_V_i - sV0)/DsV0}
  T_i:
    description: Normalised T_V_i
    equation: {rhs: (T_V_i*g_L/C_m - TvN0)/DTvN0}
  V_thre_i:
    description: Effective threshold of inhibitory cells
    unit: mV
    equation:
      rhs: >-
        1000*(P0_i + P1_i*V_i + P2_i*S_i + P3_i*T_i + P4_i*V_i**2 + P5_i*S_i**2 + P6_i*T_i**2
        + P7_i*V_i*S_i + P8_i*V_i*T_i + P9_i*S_i*T_i)
  f_out_i:
    description: Steady firing rate of inhibitory cells under this input
    unit: kHz
    equation: {rhs: erfc((V_thre_i - mu_V_i)/(sqrt(2)*sigma_V_i))/(2*T_V_i)}
state_variables:
  E:
    description: Firing rate of excitatory cells
    unit: kHz
    equation: {rhs: (f_out_e - E)/T}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
    coupling_variable: true
  I:
    description: Firing rate of inhibitory cells
    unit: kHz
    equation: {rhs: (f_out_i - I)/T}
    initial_value: 0.1
    domain: {lo: 0.0, enforce: clamp}
  W_e:
    description: Adaptation current of excitatory cells
    unit: pA
    equation: {rhs: b_e*E + (a_e*(mu_V_e - E_L_e) - W_e)/tau_w_e}
    initial_value: 0.1
  W_i:
    description: Adaptation current of inhibitory cells
    unit: pA
    equation: {rhs: b_i*I + (a_i*(mu_V_i - E_L_i) - W_i)/tau_w_i}
    initial_value: 0.1
  ou_drift:
    description: Slow fluctuation of the outside drive
    equation: {rhs: -ou_drift/tau_OU}
    initial_value: 0.1
