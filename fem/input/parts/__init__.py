"""The model-file tables for members, connectors, fenders and loads.

This package imports `elements`, `soil` and the layers below those.
"""
