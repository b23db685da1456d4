"""Step 2. Scoring a mask by cross-validation: the classifiers, and the fast paths that stand in for them."""
