"""Private: runs a campaign as Ray tasks, and keeps its results."""
