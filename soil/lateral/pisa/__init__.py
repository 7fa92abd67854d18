"""The PISA laws for monopiles: p-y curves, distributed moments, and base shear and moment.

This package imports `soil.lateral` and the packages that it may import.
"""
