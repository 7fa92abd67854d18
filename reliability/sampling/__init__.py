"""The sampling methods for failure probabilities, one to a file, and `sampler`, which runs them.

This package imports `reliability.runs`, `reliability.approximation` and the layers below them.
"""
