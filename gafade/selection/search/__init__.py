"""Step 4. From a judge to a front: the steady-state genetic algorithm on DEAP, and the baselines."""
