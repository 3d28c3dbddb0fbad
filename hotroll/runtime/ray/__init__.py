"""All that speaks to Ray: starting or joining one, and actors on it."""
