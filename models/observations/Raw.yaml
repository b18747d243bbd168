description: The source at every step
