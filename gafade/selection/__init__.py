"""Searching for masks and choosing among them, for any table."""
