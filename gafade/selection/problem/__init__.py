"""Step 1. What is searched: rows and labels, their folds, the masks that are allowed, and their prices."""
