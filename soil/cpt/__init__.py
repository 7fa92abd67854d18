"""Cone penetration tests: a reader for each format, and what the readings say of the soil.

It imports `core`.
"""
