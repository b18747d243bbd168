description: Short for FunctionalConnectivity
iri: tvbo:FunctionalConnectivity
