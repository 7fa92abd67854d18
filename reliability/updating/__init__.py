"""Bayesian updating of failure probabilities on evidence, and probabilities year by year.

The entry point is `run.update`. A sample has three sets of coordinates. `x` holds the independent
standard normal values of all variables, present and past (`joint`). A "state" is mapped to x by the
`warp`, and equals x unless precise readings need one. `v` is a state standardised by the "frame", a
normal approximation of the posterior. A "structure" is one draw of the time-invariant ("lasting")
variables.

This package imports `reliability.sampling` and the layers below it.
"""
