"""The search on pools of slabs. A unit is a row of blocks, each a run of slabs of one kind."""
