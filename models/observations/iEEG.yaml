description: Intracranial potentials, as a lead field times the temporal average
iri: tvbo:EEG
