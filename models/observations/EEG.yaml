description: Scalp potentials, as a lead field times the temporal average
iri: tvbo:TemporalAverage
parameters:
  gain: {description: "The (sensor, node) lead field, inline or as the path of a file"}
  reference_electrode: {value: none, description: "`average` subtracts the mean over the sensors"}
pipeline:
  - callable: {module: saltate, name: sensors}
    arguments: {gain: {value: gain}, reference_electrode: {value: reference_electrode}}
