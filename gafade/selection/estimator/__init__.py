"""What `GAFadeSelector` needs to take any scikit-learn estimator, scorer and splits through those steps."""
