description: The correlations between the nodes, band-passed before and Fisher-transformed after
parameters:
  bandpass: {value: true}
  low_freq: {value: 0.01, unit: Hz}
  high_freq: {value: 0.1, unit: Hz}
  order: {value: 2}
  fisher_z: {value: true}
  clip_value: {value: 0.999}
pipeline:
  - equation:
      rhs: >-
        Piecewise(
          (sosfiltfilt(butter(order, [low_freq, high_freq], 'band', output='sos', fs=1000*ms/input.sample_period), X), bandpass),
          (X, True))
  - equation: {rhs: corrcoef(X)}
  - equation: {rhs: "Piecewise((arctanh(clip(X, -clip_value, clip_value)), fisher_z), (X, True))"}
