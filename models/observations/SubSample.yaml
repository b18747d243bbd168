description: The last sample of each period
period: 0.9765625
pipeline:
  - equation: {rhs: "X[start::step]"}
    arguments: {start: {}, step: {}}
