"""The background, the lecture's own language models, and their mixture."""
