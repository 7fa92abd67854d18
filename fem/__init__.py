"""Finite element analysis, from a model file to its results. `model` is the entry point.

A case passes through the folders in this order: `input`, `structure`, `audit`, `mesh`, `tables`,
`monitors`, `setup`, `analysis` (which does every solve), `results` and `studies`.
"""

from .. import codes  # noqa: F401 (offers its formulas to expressions)
