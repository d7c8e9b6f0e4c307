"""Compute time series at sites, for ``rest2 series``.

`validate` and `turbidity` read their rows through it too.
"""
