"""The work of ``rest2 grid`` and `clear_sky_grid`: from gridded inputs to maps, a chunk at a time."""
