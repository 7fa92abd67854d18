"""FORM and SORM, and the search for design points, which importance sampling also uses.

This package imports only `reliability.base`, `reliability.variables` and `core`.
"""
