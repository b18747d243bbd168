description: How alike the connectivity is in each pair of sliding windows
parameters:
  t_window: {description: The samples in a window}
  step_size: {description: The samples from one window to the next}
pipeline:
  - callable: {module: tvboptim.observations.observation, name: compute_fcd}
    arguments: {t_window: {value: t_window}, step_size: {value: step_size}}
