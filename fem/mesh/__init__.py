"""Meshing: how many elements each span of a member gets, and where their nodes lie.

The mesh is decided once, in plain numbers, from the nominal model, and serves every sample.
"""
