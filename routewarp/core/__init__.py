"""Internal: what both devices share. Every kernel is written here once, for a team of lanes."""
