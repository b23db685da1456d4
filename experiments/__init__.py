"""The experiments behind every figure in the manual."""
