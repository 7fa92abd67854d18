"""The building blocks of a model file: tables, expressions, units and the checks on their values.

This package imports only `core.tape` and the layers below that.
"""
