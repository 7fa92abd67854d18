"""What all other packages share: errors, warnings, statuses, verdicts and the thread pool.

The subpackages, from the lowest layer up, are `simd`, `tape`, `input` and `io`. `core` imports no
other package of jettyfem.
"""
