"""What a mask costs, and the measurements behind that."""
