"""What a table's columns mean: which is which, their units, and their labels."""
