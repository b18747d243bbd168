description: The means over groups of nodes, once a period
iri: tvbo:SubSample
parameters:
  spatial_mask: {description: "The group of each node, counted from 0"}
pipeline:
  - callable: {module: saltate, name: group_mean}
    arguments: {spatial_mask: {value: spatial_mask}}
