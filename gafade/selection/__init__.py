"""Feature selection on rows, classes, groups, prices and sensors. It knows no falls and no files."""
