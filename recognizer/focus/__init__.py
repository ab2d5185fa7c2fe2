"""What the lecture model expects, and how a first pass changes that."""
