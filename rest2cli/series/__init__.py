"""The work of ``rest2 series``."""
