"""Recognition while the lecture happens."""
