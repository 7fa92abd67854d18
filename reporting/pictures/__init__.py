"""Drawings to scale and charts, as Matplotlib figures."""
