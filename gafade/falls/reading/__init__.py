"""What counts as a fall in labels and names, and reading all the data of a selection."""
