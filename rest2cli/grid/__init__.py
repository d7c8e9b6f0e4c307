"""Compute maps from gridded inputs, one chunk at a time, for ``rest2 grid`` and `clear_sky_grid`."""
