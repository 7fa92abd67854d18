"""What all soil laws share: the state at a point (`Site`), types of input, and partial factors.

This package imports `core`, `materials` and `soil.cpt`.
"""
