"""Random variables and reliability methods. `problem` is the front door.

In order: `variables`, `base`, `approximation`, `runs`, `sampling`, `updating`, the files here. It
knows a function and no finite elements, and imports only `core`.
"""
