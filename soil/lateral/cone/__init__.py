"""The p-y laws that take the resistance of a cone as it is.

It imports `soil.lateral`, and what lies below.
"""
