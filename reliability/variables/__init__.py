"""The random input: parameters, distributions, correlations, evidence and systems of limit states.

This package imports only `core`.
"""
