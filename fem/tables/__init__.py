"""Write a meshed structure into the solver's flat tables: degrees of freedom, elements, outputs.

The code runs on traced values, so it also records the tape: the arithmetic that computes a sample's
values from its parameters. The tables hold registers, which are indices into those values.
"""
