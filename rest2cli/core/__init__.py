"""The foundations that every other layer uses: quantities and units, errors and warnings, arrays, and parallel work."""
