"""Contextual biasing: a lecture model as rewards, n-grams and written forms."""
