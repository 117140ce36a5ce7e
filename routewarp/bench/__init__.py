"""Measurements: the evaluator's throughput, and experiments with their records and reports."""
