"""Extra outputs that watch each sample for the limits of the theory, and their warnings."""
