"""Private: the immune operators as numba kernels, and the island that runs them."""
