"""Step 4. From an evaluator to a front: the steady-state genetic algorithm on DEAP, and the baselines."""
