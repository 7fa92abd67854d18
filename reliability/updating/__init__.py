"""Probabilities that are conditional on evidence, and probabilities year by year.

`run` is the front door. It imports `reliability.sampling`, and what lies below.
"""
