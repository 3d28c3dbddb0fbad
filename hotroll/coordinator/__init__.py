"""Private: epochs, migration, annealing of the elite, checkpoints, backends and sweeps."""
