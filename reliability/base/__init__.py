"""What all reliability methods share: standard normal space, options, estimates and summaries.

This package imports only `reliability.variables` and `core`.
"""
