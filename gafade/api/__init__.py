"""The public functions and classes, which join the jobs of `study` to the pictures of `report`."""
