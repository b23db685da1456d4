"""Step 5. From a front to a mask and a decision threshold."""
