description: One 2-D oscillator, bound by latency and not by width.
dynamics: {iri: "tvbo:Generic2dOscillator", output: [V]}
integration: {method: heun, step_size: 0.1}
