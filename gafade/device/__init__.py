"""Features and classifiers as C, and counting their instructions on a microcontroller."""
