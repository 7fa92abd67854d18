"""Materials and cross-sections, all on reals.

It imports `elements` and `codes`, and what lies below.
"""
