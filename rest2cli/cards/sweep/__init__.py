"""Compute every combination of given input values, for ``rest2 sweep`` and ``rest2 spectrum``."""
