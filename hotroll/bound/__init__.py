"""A proven lower bound on the objective of a pool's plans."""

from hotroll.bound.prover import lower_bound

__all__ = ["lower_bound"]
