"""Lateral soil laws, one to a file: p-y curves for piles, and earth pressure for walls.

Each is a subclass of `Law`, listed in `catalogue`. This package imports `soil.axial`, `soil.base`,
`materials` and the packages that those may import.
"""
