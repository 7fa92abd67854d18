"""Constitutive laws: force-displacement curves, soil unloading, and steel and concrete.

Soil, springs, ties and fenders share one kind of curve, a sum of simple pieces that one compiled
kernel evaluates. This package imports only `core`.
"""
