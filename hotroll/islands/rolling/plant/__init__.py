"""A plant's own rules, the clock and a replan's holds. A pool that has none of them compiles none of these kernels."""
