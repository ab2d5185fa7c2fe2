"""The lecture model's folder, and what it is built from."""
