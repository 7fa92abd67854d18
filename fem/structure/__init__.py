"""The structure of one load case, for given parameter values: its spans, connectors and loads.

The code runs on `Real` values, which are plain numbers or traced values whose arithmetic is
recorded. It imports `fem.input` and the layers below `fem`.
"""
