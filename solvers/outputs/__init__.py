"""Evaluate the outputs of a solved state, and record the forces in its springs and soil.

This package imports `quantities`, the top level of `solvers`, and the layers below them.
"""
