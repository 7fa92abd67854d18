"""From a model file to its results. `model` is the entry point, and `analysis` does every solve.

A case passes through the folders in this order: `input`, `structure`, `audit`, `mesh`, `tables`,
`monitors`, `setup`, `analysis`, `results` and `studies`.
"""

from .. import codes  # noqa: F401 (offers its formulas to expressions)
