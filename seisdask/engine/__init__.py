"""A table of runs, cut into batches, answered on Dask and kept in Zarr. Knows no mechanics."""
