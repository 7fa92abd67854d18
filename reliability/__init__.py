"""Random variables and reliability methods for any limit-state function. Start at `problem.py`.

The layers, from the lowest, are `variables`, `base`, `approximation`, `runs`, `sampling`,
`updating` and the files in this folder. The package knows nothing of finite elements, and imports
only `core`.
"""
