"""Word lattices and confusion networks, the same for every engine."""
