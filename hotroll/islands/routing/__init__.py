"""The search on routing instances. Kernels see a dense table of at most a few thousand nodes at a time."""
