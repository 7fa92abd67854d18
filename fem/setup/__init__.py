"""Set up a case or a stage: trace its structure, mesh it, and write its tables and monitors."""
