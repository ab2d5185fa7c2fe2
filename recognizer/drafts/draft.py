"""What another recognizer, or a person, has written down."""

from dataclasses import dataclass

from adaptation.text.identification import identify
from recognizer.transcript import Caption, Seconds

_TELLING = 60  # words


@dataclass(frozen=True)
class DraftWord:
    text: str
    time: Seconds | None = None  # roughly, where the draft says so
    speaker: str = ""
    spoken: bool = True  # not so in a note such as [Music]


@dataclass(frozen=True)
class Draft:
    words: tuple[DraftWord, ...]
    captions: tuple[Caption, ...] = ()  # of a caption file
    file: str = ""  # empty if it was made from this very recording

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def language(self) -> str | None:
        """None if the text is too short to tell."""
        return identify(self.text) if len(self.words) >= _TELLING else None
