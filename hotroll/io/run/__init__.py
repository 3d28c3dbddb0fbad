"""A run in memory and in its folder: tables, summary and checkpoint."""
