"""Ways to cut a signal into the stretches that a classifier judges."""
