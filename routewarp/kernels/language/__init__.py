"""Lanes, teams, tables and random numbers, and their machine code. Nothing here knows of routing."""
