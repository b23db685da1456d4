"""One reader for each layout of recordings."""
