"""Compiled loops over events. Each has a twin of the same name in C."""
