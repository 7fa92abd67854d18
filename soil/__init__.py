"""Soil profiles, effective stress, and the soil springs along a pile or a wall.

The p-y laws are in `lateral`, and the t-z and Q-z laws in `axial`. The laws run on plain numbers
and on traced values (recorded arithmetic) alike. This package imports `materials` and `core`.
"""
