"""Path following, by displacement control (`continuation`) and by load stepping (`stepping`).

Those two files hold the loops, and each other file one part of a step. The package imports
`solvers.outputs`, the files directly in `solvers`, and lower layers.
"""
