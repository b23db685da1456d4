"""Pictures, text and pages made from a run."""
