"""Long sampling runs: store their chunks (batches of samples), or solve them on a Dask cluster.

This package imports `reliability.base` and the layers below it.
"""
