"""Solve a case that is set up: the engines, the attempts on a sample, and the response function."""
