"""Step 6. The search and the choice again on each outer fold, and what they score on its held-out groups."""
