"""Samples for a detector, a block at a time, so that a table of any length is read in constant memory."""
