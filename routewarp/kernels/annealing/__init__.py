"""Ruin-and-recreate on linked routes."""
