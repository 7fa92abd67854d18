"""The status codes with which the solve of a sample ends."""

STATUSES = ("converged", "collapsed", "invalid", "not_converged")
CONVERGED, COLLAPSED, INVALID, NOT_CONVERGED = range(4)
"""The status codes that users see for a sample: equilibrium under the whole load, collapse before
it, invalid input, or no answer from the solver. They index the names in STATUSES."""
RIGID, JAMMED, ROUNDING, OUTSIDE_PRUNED_RANGE = range(4, 8)
"""The internal status codes of a sample. Users see the first three as invalid: a berthing ship
meets something rigid (RIGID), its hull friction draws the structure towards it (JAMMED), or
rounding errors decide the result (ROUNDING). A sample that is OUTSIDE_PRUNED_RANGE needs arithmetic
that was pruned from its tape, and is solved again on a tape that is pruned less."""
