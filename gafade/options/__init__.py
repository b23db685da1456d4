"""Every option of the jobs, declared once. Signatures, docstrings, flags and `--help` follow from that."""
