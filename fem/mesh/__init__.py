"""How many elements each span gets, and where their nodes lie.

The mesh is decided once, in plain numbers, from the nominal model.
"""
