"""Stress tests: what a detector does when it is worn otherwise, or meets movements that its data lacks."""
