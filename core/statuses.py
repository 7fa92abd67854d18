"""How a sample ends."""

STATUSES = ("converged", "collapsed", "invalid", "not_converged")
CONVERGED, COLLAPSED, INVALID, NOT_CONVERGED, RIGID, JAMMED, ROUNDING, OUTSIDE_PRUNED_RANGE = range(
    8
)
"""The codes of those, and of three refusals that a user sees as invalid: the ship meets something
rigid, its friction draws the structure towards it, or rounding decides. The last is of a
sample that needs more than its tape has foreseen, and is solved again on another."""
