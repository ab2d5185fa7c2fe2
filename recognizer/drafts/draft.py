"""What another recognizer, or a person, has written down."""

from dataclasses import dataclass

from recognizer.transcript import Caption, Seconds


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
