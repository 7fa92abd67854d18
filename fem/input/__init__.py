"""The model as data: its tables, the files that it is read from, and checks of its names.

This package imports nothing from the rest of `fem`.
"""
