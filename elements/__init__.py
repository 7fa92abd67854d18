"""Element-level code: the beam, its yielding sections, its soil springs, springs and walls.

`axes`, `shape_functions`, `sections` and `checks` are Python code that runs on floats or on traced
values (whose arithmetic is recorded). The other modules are compiled kernels, which read the flat
arrays of `tables`. This package imports `materials`, `codes` and `core`.
"""
