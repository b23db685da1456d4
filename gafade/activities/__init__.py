"""Activity recognition: a class for every window of a stream."""
