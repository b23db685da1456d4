"""Many files as one set: what their names say, reading them in parallel, and joining them into recordings."""
