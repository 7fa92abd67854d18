"""The sparse matrix: its order, its pattern and its factorisation; and vectors.

It imports the tables of `elements` and what lies below, and nothing else of `solvers`.
"""
