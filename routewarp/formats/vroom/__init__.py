"""VROOM's requests and answers (docs/API.md in VROOM-Project/vroom, 1.15). Times are seconds, and distances metres."""
