"""Materials and cross-sections: their input tables, properties and fibre layouts.

All run on floats or on traced values (whose arithmetic is recorded). This package imports
`elements`, `codes` and the layers below them.
"""
