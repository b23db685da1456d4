"""Features as expressions over segments of samples, their compiled kernels, and extraction."""
