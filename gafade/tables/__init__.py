"""The task on a ready table of features: its label, its subjects, its columns and their costs."""
