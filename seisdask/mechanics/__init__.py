"""Compiled mechanics: laws, elements and time stepping. Knows no files and no Dask."""
