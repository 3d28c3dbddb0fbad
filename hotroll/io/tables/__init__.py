"""Tables as people save them: from bytes to a grid of cells, to named columns, to numbers."""
