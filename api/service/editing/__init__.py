"""Changing a transcript. Every change is one edit in its history, and none overwrites what its author has not seen."""
