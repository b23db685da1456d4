"""From tables to recordings: sensors, units, clocks, subjects, labels, and the public data sets."""
