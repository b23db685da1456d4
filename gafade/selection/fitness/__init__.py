"""Step 3. What a search sees of a mask, the rankings that guide it, and what a mask is worth."""
