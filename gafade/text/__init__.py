"""Names, numbers, cells and options, as they are read and written in words."""
