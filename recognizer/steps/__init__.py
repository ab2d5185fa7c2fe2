"""The steps of passes 2 and 3."""
