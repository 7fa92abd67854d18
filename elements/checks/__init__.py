"""Design checks of members: from the forces in a section to its utilisation.

All run on floats or on traced values (whose arithmetic is recorded). This package imports
`elements.sections` and the layers below it.
"""
