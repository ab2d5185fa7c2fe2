"""Translated captions: which translator takes a lecture, its glossary, and each recording's tracks."""
