"""Private: readers, writers, the Arrow store and the report."""
