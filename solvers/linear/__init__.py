"""Sparse linear algebra: ordering, sparsity pattern, factorisation and vector operations.

The package imports the tables of `elements` and lower layers, and nothing else of `solvers`.
"""
