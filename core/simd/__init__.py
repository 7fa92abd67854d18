"""SIMD support for solving four samples at once: vector types, arrays and Numba decorators.

Of the rest of jettyfem, this package imports only `core.collector`.
"""
