"""Axial soil laws for piles, one to a file: t-z curves of shaft friction and Q-z of end bearing.

This package imports `soil.base`, `materials` and the packages that those may import.
"""
