"""Adapting the neural engine to a lecturer's voice."""
