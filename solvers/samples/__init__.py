"""Solve whole samples: directly, along the path from rest, in stages, and for gradients.

The compiled entry points that Python calls are here. The package imports all the rest of `solvers`,
and lower layers.
"""
