"""The HTTP server that stands in for vroom-express."""
