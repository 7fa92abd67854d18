"""The p-y laws that use the cone resistance of a CPT directly, with no derived strength.

This package imports `soil.lateral` and the layers below it.
"""
