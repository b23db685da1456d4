"""Folds, classifiers, counts and scores."""
