"""Word counts of the Google Books Ngram data set, behind features 18 to 21."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from adaptation.errors import PrelectError, require_file
from adaptation.ngram.sentences import word_ids
from adaptation.progress import Progress, Reporter, silent
from adaptation.support.arrays import Floats
from adaptation.support.files import (
    atomic_folder,
    load_arrays,
    pack_words,
    read_manifest,
    save_arrays,
    unpack_words,
    write_manifest,
)
from adaptation.text.files import read_lines
from adaptation.text.languages.profile import WORD, Profile

KIND, VERSION = "books table", 1
# For estimates: a shelf of this many books, of this many words a book and a page.
_VOLUMES, _VOLUME_WORDS, _PAGE_WORDS = 1_000_000, 90_000, 300
_BURST = 3  # a word that occurs in a book or on a page tends to occur there again
_TOTAL = re.compile(r"(\d{4})[,\t](\d+)[,\t](\d+)[,\t](\d+)")


@dataclass(frozen=True)
class Books:
    """`counts` has a line for each word: matches, pages and volumes."""

    words: list[str]
    counts: Floats
    volumes: float
    origin: str

    @classmethod
    def load(cls, folder: Path) -> Self:
        manifest = read_manifest(folder, KIND, VERSION, "books import")
        arrays = load_arrays(folder / "counts.npz")
        return cls(unpack_words(arrays["words"]), arrays["counts"], manifest["volumes"], "Google Books Ngram")

    @classmethod
    def estimate(cls, profile: Profile) -> Self:
        shares = np.array(list(profile.frequencies.values()))
        matches = shares * _VOLUMES * _VOLUME_WORDS
        counts = [matches, _pages(matches, matches.sum()), -_VOLUMES * np.expm1(-shares * _VOLUME_WORDS / _BURST)]
        return cls(list(profile.frequencies), np.column_stack(counts), _VOLUMES, "estimated from wordfreq")

    def features(self, words: Sequence[str]) -> Floats:
        """Inverse document frequency (equation 11) and the three counts. An unlisted word counts as in one volume."""
        counts = np.vstack([self.counts, np.zeros(3)])[word_ids(words, self.words)]
        return np.column_stack([np.log(self.volumes / np.clip(counts[:, 2], 1, self.volumes)), counts])


def _pages(matches: Floats, total: float) -> Floats:
    """How many pages hold a word, if it falls on them at random."""
    pages = max(total, _VOLUMES * _VOLUME_WORDS) / _PAGE_WORDS
    estimate: Floats = -pages * np.expm1(-matches / pages)
    return estimate


def import_books(folder: Path | str, files: Sequence[Path | str], report: Reporter = silent) -> int:
    """Sum 1-gram files of versions 1 to 3 over the years, and give the number of words.

    A `totalcounts` file among them gives the number of volumes; without one, the most widespread word's stands in.
    Versions 2 and 3 count no pages, so those are estimated.
    """
    with atomic_folder(Path(folder), KIND) as draft:
        written: defaultdict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
        volumes = 0
        paths = list(dict.fromkeys(map(Path, files)))
        for done, path in enumerate(paths):
            report(Progress("importing", done, len(paths)))
            volumes += _read(path, written)
        if not written:
            raise PrelectError("the files hold no 1-grams; give files such as 1-00018-of-00024.gz")
        spoken: dict[str, list[int]] = {}
        for word, (matches, pages, books) in written.items():
            old = spoken.get(word.lower(), [0, 0, 0])
            # "The" and "the" share most of their volumes, so those are not added up.
            spoken[word.lower()] = [old[0] + matches, old[1] + pages, max(old[2], books)]
        counts = np.array(list(spoken.values()), np.float64)
        counts[:, 1] = np.where(counts[:, 1] > 0, counts[:, 1], _pages(counts[:, 0], counts[:, 0].sum()))
        save_arrays(draft / "counts.npz", {"words": pack_words(spoken), "counts": counts})
        write_manifest(draft, KIND, VERSION, {"words": len(spoken), "volumes": max(volumes, int(counts[:, 2].max()))})
    return len(spoken)


def _read(path: Path, written: defaultdict[str, list[int]]) -> int:
    """Add a 1-gram file's counts to `written`, or give a total-counts file's number of volumes."""
    volumes = 0
    for number, line in enumerate(_lines(path), 1):
        word, *cells = (cell.strip() for cell in line.strip().split("\t"))
        if not word or (word.startswith("#") and not cells):
            continue
        if _TOTAL.fullmatch(word) or ("total" in path.name.lower() and _TOTAL.fullmatch(line.strip())):
            volumes += sum(int(total[3]) for total in _TOTAL.findall(line))
            continue
        try:
            counts = _counts(cells)
        except ValueError:
            raise PrelectError(
                f"{path}, line {number}, is no Google Books entry; give the files as downloaded"
            ) from None
        if WORD.fullmatch(word):  # not tagged copies such as word_NOUN, numbers or longer n-grams
            written[word] = [old + new for old, new in zip(written[word], counts, strict=True)]
    return volumes


def _counts(cells: list[str]) -> tuple[int, int, int]:
    if cells and "," in cells[0]:  # version 3: year,matches,volumes for each year
        numbers = list(map(int, ",".join(cells).split(",")))
        if len(numbers) != 3 * len(cells):
            raise ValueError
        return sum(numbers[1::3]), 0, sum(numbers[2::3])
    _, matches, *pages, volumes = map(int, cells)  # version 1 has pages, version 2 has not
    if len(pages) > 1:
        raise ValueError
    return matches, sum(pages), volumes


def _lines(path: Path) -> Iterator[str]:
    require_file(path)
    if not zipfile.is_zipfile(path):
        yield from read_lines(path)
        return
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                yield from io.TextIOWrapper(archive.open(name), "utf-8-sig", "replace")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise PrelectError(f"{path} is damaged or cut short; download it again") from None
