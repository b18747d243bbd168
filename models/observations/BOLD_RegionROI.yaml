description: BOLD as in BOLD_TVB, averaged over groups of nodes
iri: tvbo:BOLD_TVB
period: 2000.0
parameters:
  spatial_mask: {description: "The group of each node, counted from 0"}
pipeline:
  - callable: {module: saltate, name: group_mean}
    arguments: {spatial_mask: {value: spatial_mask}}
