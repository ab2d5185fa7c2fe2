"""The words alone."""

from recognizer.output.sentences import sentence_ends
from recognizer.transcript import Transcript


def text_of(words: str, language: str | None = None) -> str:
    """A sentence a line."""
    texts = words.split(" ")
    spaces = ("\n" if ends else " " for ends in sentence_ends(texts, language))
    return "".join(map(str.__add__, texts, spaces))[:-1] + "\n" * bool(words)


def write_text(transcript: Transcript) -> str:
    return text_of(transcript.text, transcript.language)
