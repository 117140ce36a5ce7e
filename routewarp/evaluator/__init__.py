"""The public `Evaluator`, and what it takes and returns."""
