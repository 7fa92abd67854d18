"""One case with values for its parameters: spans, connectors and loads.

All runs on reals. It imports `fem.input`, and what lies below.
"""
