"""Whole neighbourhoods on packed rows."""
