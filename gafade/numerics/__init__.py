"""Arithmetic that several packages share: compiled loops, fixed point, probabilities and small networks."""
