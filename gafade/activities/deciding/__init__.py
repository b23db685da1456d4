"""From the scores of windows to labels and events."""
