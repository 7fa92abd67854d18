"""The flat tables that describe a structure to the kernels. All is in the member's local axes.

It imports `materials` and `core`.
"""
