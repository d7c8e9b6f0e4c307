"""The arrays that callers have: numpy, pandas, xarray and Dask."""
