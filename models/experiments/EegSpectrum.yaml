label: EegSpectrum
description: The power spectrum of one noisy Jansen-Rit column, with its alpha peak at 11 Hz
dynamics:
  iri: tvbo:JansenRit
  parameters:
    v0: {value: 6.0}  # the paper's value, which gives alpha
  derived_variables:
    eeg: {equation: {rhs: y1 - y2}, unit: mV}
  state_variables:
    y4:
      noise: {parameters: {sigma: {value: 0.01}}}
  output: [eeg]
integration: {method: heun, step_size: 0.5, transient_time: 1000, duration: 30000}
observations:
  recording: {source: [eeg], iri: "tvbo:TemporalAverage", period: 4.0, unit: mV}
  spectrum:
    source: [recording]
    unit: mV²/Hz
    pipeline:
      - callable: {module: scipy.signal, name: welch}
        arguments:
          fs: {value: 250.0}  # in Hz: one sample every 4 ms
          nperseg: {value: 500}
