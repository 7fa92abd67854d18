"""Write a meshed structure into the solver's flat tables: degrees of freedom, elements, outputs.

The code runs on traced terms, so it also records the tape that fills those tables for a sample.
"""
