"""The flat tables that describe a structure to the compiled kernels, in members' local axes.

The package imports `materials` and `core`.
"""
