"""Words and their times, from the replies of the servers that speak OpenAI's transcription API or nearly so."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from recognizer.audio.segments import Segment
from recognizer.lattice.graph import bare, unhyphenated

_ANNOTATION = re.compile(r"\[[A-Z_ ]+\]")  # such as whisper.cpp's [BLANK_AUDIO]
_JUST_BEFORE = 0.01  # of a letter, so that a segment's end and the next one's start are two places


def words_in(reply: dict[str, Any]) -> list[str]:
    """whisper.cpp wraps segments inside words, and puts a line break after each. Only a space parts its words."""
    text, texts = reply["text"], [segment.get("text", "") for segment in reply.get("segments") or ()]
    if text.strip() == "\n".join(texts).strip() and any(part.startswith(" ") for part in texts):
        text = "".join(texts)
    return [part for word in _ANNOTATION.sub(" ", text).split() for part in unhyphenated(word)]


def starts_of(words: Sequence[str], reply: dict[str, Any], segment: Segment) -> list[float]:
    """And the last one's end. Words without a time share the speech between their neighbours by their letters."""
    places = np.cumsum([0, *map(_letters, words)])
    voiced = segment.voiced or ((0, segment.duration),)
    known = _segment_times(reply.get("segments") or (), int(places[-1]))
    known |= {0: max(voiced[0][0], known.get(0, 0)), places[-1]: min(voiced[-1][1], known.get(places[-1], np.inf))}
    timed = [(bare(entry["word"]), float(entry["start"])) for entry in reply.get("words") or ()]
    matcher = SequenceMatcher(None, list(map(bare, words)), [word for word, _ in timed], autojunk=False)
    for ours, theirs, count in matcher.get_matching_blocks():
        known |= {places[ours + step]: timed[theirs + step][1] for step in range(count)}
    ordered = sorted(known)
    starts = np.nan_to_num(np.interp(places, ordered, [known[place] for place in ordered]))
    return list(np.maximum.accumulate(np.clip(starts, 0, segment.duration)).tolist())


def _segment_times(segments: Sequence[dict[str, Any]], letters: int) -> dict[float, float]:
    """By the number of letters before it, the time of each segment's edges, and of the words or tokens inside it."""
    times: dict[float, float] = {}
    place = 0
    for segment in segments:
        length, tokens = _letters(segment.get("text", "")), segment.get("words") or ()
        if length and segment.get("start") is not None and segment.get("end") is not None:
            times |= {place: float(segment["start"]), place + length - _JUST_BEFORE: float(segment["end"])}
        inner = np.cumsum([place, *(_letters(token["word"]) for token in tokens)]).tolist()
        if inner[-1] == place + length:
            for token, before, after in zip(tokens, inner, inner[1:], strict=False):
                if after > before and token.get("start", -1) >= 0:
                    times[before] = float(token["start"])
        place += length
    if letters - _JUST_BEFORE in times:
        times[letters] = times[letters - _JUST_BEFORE]
    return times if place == letters else {}


def _letters(text: str) -> int:
    return len("".join(_ANNOTATION.sub("", text).split()))
