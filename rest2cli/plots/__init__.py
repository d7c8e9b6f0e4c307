"""Draw all figures, and the station report. Only `cli` and `api` import this package."""
