"""Kernels for the whole structure: assembly, constraints, control and Newton-Raphson.

These build on the sparse algebra of `linear`, and `outputs`, `path` and `samples` build on them.
They read flat tables, never a model. The package imports `elements`, `materials` and `core`.
"""
