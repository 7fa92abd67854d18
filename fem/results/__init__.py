"""The results of one solve: tables along members, the statics check, energies and exports.

They read what the kernels found, and evaluate no material law. The package imports `fem.analysis`
and the layers below it.
"""
