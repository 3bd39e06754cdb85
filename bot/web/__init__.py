"""The one HTTP server, and its pages."""
