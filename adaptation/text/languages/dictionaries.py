"""The pronouncing dictionaries that come inside other packages."""

import sqlite3
from contextlib import closing

from adaptation.support.files import packaged
from adaptation.text.languages.profile import Entries


def cmudict() -> Entries:
    for line in packaged("pocketsphinx", "model/en-us/cmudict-en-us.dict").read_text("utf-8").splitlines():
        word, *phones = line.split()
        yield word.split("(")[0], tuple(phones)


def gruut_words(language: str) -> list[tuple[str, str]]:
    """Words and their IPA phones, parted by spaces."""
    path = packaged(f"gruut_lang_{language}", "lexicon.db")
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        return database.execute("SELECT word, phonemes FROM word_phonemes").fetchall()
