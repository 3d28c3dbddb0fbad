"""What every kernel is built from: decorators, spans and random numbers."""
