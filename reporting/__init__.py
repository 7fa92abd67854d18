"""Drawings, charts, the 3D view and the HTML calculation report.

This package imports `fem` and the packages below it, and loads Matplotlib only to draw.
"""
