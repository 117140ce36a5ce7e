"""Internal: host drivers that select moves, one module for each algorithm, and the pieces that they share."""
