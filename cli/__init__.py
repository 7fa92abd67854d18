"""The command-line interface: one subcommand in each file, and helpers for terminal output.

It may import every other package. Slow imports are made inside a command, for a quick start.
"""
