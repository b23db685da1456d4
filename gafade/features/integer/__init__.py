"""Features in integer arithmetic: the kernels, and the scale of each step."""
