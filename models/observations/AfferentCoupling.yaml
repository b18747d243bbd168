description: What each node receives from the others, at every step
source: [coupling]
