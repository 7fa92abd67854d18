"""The p-y laws that use the cone resistance of a CPT directly, with no derived strength.

This package imports `soil.lateral` and the packages that it may import.
"""
