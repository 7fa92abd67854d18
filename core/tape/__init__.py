"""Tapes: arithmetic that is recorded once, as a list of instructions, and run for every sample.

This package imports `core.simd`, but `opcodes` and `tracing` do not, so recording loads no Numba.
"""
