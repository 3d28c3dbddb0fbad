"""Private: the algorithm above the islands: the elite, the schedule and migration."""
