"""The tables of members, connectors, fenders and loads.

It imports `elements` and `soil`, and what lies below.
"""
