"""Member checks: from the forces in a section to its utilisation, all on reals.

It imports `elements.sections`, and what lies below.
"""
