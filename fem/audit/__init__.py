"""The errors and warnings on a case that are found before it is solved.

Most run on reals. It imports `fem.structure`, and what lies below.
"""
