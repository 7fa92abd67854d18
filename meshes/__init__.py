"""The placing of nodes and integration subintervals along members, and mesh file input and output.

This package imports only `core`.
"""
