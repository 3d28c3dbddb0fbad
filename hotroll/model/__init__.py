"""Private: slabs, rules, plans and the plain checker. No Ray, no numba, no files."""
