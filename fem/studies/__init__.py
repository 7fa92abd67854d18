"""Studies that take many solves: envelopes, summaries, one pile or section, and reliability.

This package imports `fem.results` and the packages below it.
"""
