"""Labels from a second file, which lists spans of time."""
