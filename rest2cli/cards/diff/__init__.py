"""Read result files and compare them, for ``rest2 diff`` and ``rest2 run --compare``."""
