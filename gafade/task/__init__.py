"""What every task shares: the settings of a run, its stored costs, its record, and the interface of a task."""
