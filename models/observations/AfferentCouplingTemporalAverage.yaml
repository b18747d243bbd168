description: What each node receives from the others, averaged over each period
source: [coupling]
iri: tvbo:TemporalAverage
