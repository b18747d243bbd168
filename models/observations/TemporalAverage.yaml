description: The mean over each period, stamped at its middle
period: 0.9765625
pipeline:
  - callable: {module: saltate, name: temporal_average}
    arguments: {window: {}}
