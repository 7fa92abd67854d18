"""Find the errors and warnings in a load case before it is solved.

Many checks run on plain numbers and on traced terms alike, so that a batch repeats them for each
sample. The package imports `fem.structure` and the layers below it.
"""
