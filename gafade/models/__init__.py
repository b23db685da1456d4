"""A module for each kind of model: its estimator, its scores, its stored form, its C and its price."""
