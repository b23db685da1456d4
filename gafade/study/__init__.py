"""The jobs that tie the other packages together, and the run folder."""
