"""The clear-sky models, one a file."""
