"""Plans hot strip mills."""
