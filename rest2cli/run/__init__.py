"""The work of ``rest2 run`` and ``rest2 check``."""
