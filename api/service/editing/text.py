"""Changing what the captions say."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from api.service import suggestions
from api.service.editing.history import Editing
from api.service.errors import Conflict, Invalid
from api.service.lines import line_text, set_text
from storage import lectures
from storage.tables import Line

LONGEST = 300  # characters of a caption


def correct(edit: Editing, number: int, text: str, revision: int) -> Line:
    """An empty text removes the caption; the recognized text undoes a correction."""
    line = edit.line(number)
    if text != line_text(line):
        _rewrite(edit, edit.line(number, revision), text)
        suggestions.ask(edit.session, edit.author, edit.lecture, edit.recording, line)
    return line


def retype(edit: Editing, number: int, base: str, text: str, settled: bool) -> None:
    """The author has made `text` of `base`. What others have changed in other words of the line stays.

    Once the line is `settled`, the recording is searched for its terms.
    """
    line = edit.line(number)
    merged = merge_words(base.split(), text.split(), line_text(line).split())
    if merged is None:
        raise Conflict(f"Someone has changed the same words meanwhile, to “{line_text(line)}”. Choose which stays.")
    _rewrite(edit, line, " ".join(merged))
    if settled:
        suggestions.ask(edit.session, edit.author, edit.lecture, edit.recording, line)


def merge_words(base: list[str], ours: list[str], theirs: list[str]) -> list[str] | None:
    """Both sides' changes to the base, or None if they overlap."""
    changes = {
        (first, last, tuple(side[start:end]))
        for side in (ours, theirs)
        for kind, first, last, start, end in SequenceMatcher(None, base, side, autojunk=False).get_opcodes()
        if kind != "equal"
    }
    merged: list[str] = []
    done, previous = 0, None
    for first, last, words in sorted(changes):
        if first < done or first == previous:
            return None
        merged += [*base[done:first], *words]
        done, previous = last, first
    return merged + base[done:]


def _rewrite(edit: Editing, line: Line, text: str) -> None:
    before = line_text(line)
    _set(line, text)
    edit.finish(f"changed “{before}” to “{text}”")


def _set(line: Line, text: str) -> None:
    if len(text) > max(LONGEST, len(line_text(line))):
        raise Invalid(f"A caption would have over {LONGEST} characters, so nothing was changed. Split it first.")
    set_text(line, text)


def replace_all(edit: Editing, find: str, replacement: str, match_case: bool, whole_words: bool) -> int:
    """Both are plain text. Gives the number of places."""
    edges = (r"(?<!\w)", r"(?!\w)") if whole_words else ("", "")
    pattern = re.compile(re.escape(find).join(edges), 0 if match_case else re.IGNORECASE)
    count = 0
    for line in lectures.lines(edit.session, edit.recording):
        text, places = pattern.subn(lambda _: replacement, line_text(line))
        if places:
            _set(edit.take(line), " ".join(text.split()))
            count += places
    edit.finish(f"replaced “{find}” with “{replacement}” in {count} {'place' if count == 1 else 'places'}")
    return count


def accept(edit: Editing, ids: Sequence[str]) -> None:
    """Suggestions that are not open any more are passed over."""
    chosen = [offer for offer in suggestions.offers(edit.session, edit.recording) if offer.suggestion.id in ids]
    accepted = []
    for suggestion, line, words in sorted(chosen, key=lambda offer: -offer.words.start):
        texts = line_text(line).split()
        if texts[words] == suggestion.heard.split():  # two may claim the same word
            texts[words] = [suggestion.text]
            _set(edit.take(line), " ".join(texts))
            accepted.append(suggestion.term)
    terms = ", ".join(f"“{term}”" for term in dict.fromkeys(accepted))
    edit.finish(f"accepted {terms} in {len(accepted)} {'place' if len(accepted) == 1 else 'places'}")


def dismiss(edit: Editing, ids: Sequence[str]) -> None:
    for offer in suggestions.offers(edit.session, edit.recording):
        offer.suggestion.dismissed = offer.suggestion.id in ids
