"""What the tasks on recordings share: one way from a call to a search, and their interface to the jobs."""
