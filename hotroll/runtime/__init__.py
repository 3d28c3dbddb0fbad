"""Private: what keeps a search running: the epoch loop, actors, checkpoints and signals."""
