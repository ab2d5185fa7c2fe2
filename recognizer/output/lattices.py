"""A folder of lattices."""

from collections.abc import Sequence
from pathlib import Path

from adaptation.support.files import atomic_file
from recognizer.decoding import Decoding
from recognizer.lattice.slf import write_slf


def write_lattices(decodings: Sequence[Decoding], folder: Path, name: str) -> None:
    """A folder for each decoding, with a file for each segment."""
    for place, decoding in enumerate(decodings, 1):
        for number in decoding.numbers:
            with atomic_file(folder / f"{place}-{decoding.kind.name}" / f"{number + 1:05}.slf") as draft:
                draft.write_bytes(write_slf(decoding.lattice(number), f"{name}-{number + 1}").encode())
