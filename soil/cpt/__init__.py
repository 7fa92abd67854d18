"""Cone penetration tests (CPT): a reader for each file format, and correlations for the soil.

Of the rest of jettyfem, this package imports only `core`.
"""
