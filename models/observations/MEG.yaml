description: Magnetic fields, as a lead field times the temporal average
iri: tvbo:EEG
