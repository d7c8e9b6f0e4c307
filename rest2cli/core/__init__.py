"""What every command stands on: the vocabulary, cases and their checks, and the way through a model."""
