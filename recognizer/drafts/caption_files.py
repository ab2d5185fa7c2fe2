"""The layouts of caption and transcript files: WebVTT, SRT, YouTube's SBV, and text with or without times."""

import html
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from recognizer.transcript import Seconds

_TIME = r"(?:\d{1,3}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,7})?"
_TIMING = re.compile(rf"(?P<start>{_TIME})(?: *-{{1,2}} ?> *|(?<=\.\d\d\d),(?=\d+:\d\d:))(?P<end>{_TIME})(?:\s.*)?")
_STAMP = re.compile(rf"(?:\[(?P<name>[^\]]{{1,60}})\] +)?[\[(]?(?P<time>{_TIME})[\])]?")
_STAMPED = re.compile(rf"[\[(]?(?P<time>{_TIME})[\])]?\s+(?:- +)?")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]{1,100})>")
_MARKUP = re.compile(
    r"<rt>[^<]*</rt>|</?(?:[bicuv]|font|lang|ruby|rt|span)(?:[\s.][^<>]{0,200})?>|<\d[\d:.]+>|\{\\[^{}]{1,40}\}",
    re.IGNORECASE,
)
_BLOCKS = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|$)")


class Passage(NamedTuple):
    lines: list[tuple[str, str]]  # each with the name of its voice, if it has one
    start: Seconds | None = None
    end: Seconds | None = None


def read_captions(text: str) -> list[Passage]:
    """In order of time. Nothing if no line has a start and an end."""
    lines = text.split("\n")
    timings = [(place, match) for place, line in enumerate(lines) if (match := _TIMING.fullmatch(line.strip()))]
    passages = []
    for (place, timing), (following, _) in pairwise([*timings, (len(lines), None)]):
        assert timing
        start, end = _seconds(timing["start"]), _seconds(timing["end"])
        body = _body(lines[place + 1 : following], last=following == len(lines))
        passages.append(Passage([part for line in body for part in _voices(line)], start, max(start, end)))
    passages.sort(key=lambda passage: passage.start or 0)
    return _unrolled(passages)


def _body(lines: Sequence[str], last: bool) -> list[str]:
    """A caption's text, without the comments after it and the next one's number or name."""
    blocks = [block for block in "\n".join(lines).split("\n\n") if block.strip()]
    if blocks and not last and lines[-1].strip():
        *rest, identifier = blocks.pop().split("\n")
        alone = not any(map(str.strip, rest)) and "" in lines
        blocks.append("\n".join(rest if alone or identifier.strip().isdecimal() else [*rest, identifier]))
    kept = (
        block for number, block in enumerate(blocks) if not (_BLOCKS.match(block.strip()) and (number or not lines[0]))
    )
    return [line for block in kept for line in re.split(r"\n|<br ?/?>|\[br\]|\\N", block)]


def _voices(line: str) -> list[tuple[str, str]]:
    parts = ["", *_VOICE.split(line)]
    texts = (" ".join(html.unescape(_MARKUP.sub("", part)).split()) for part in parts[1::2])
    return [(html.unescape(voice).strip(), text) for voice, text in zip(parts[::2], texts, strict=True) if text]


def _unrolled(passages: list[Passage]) -> list[Passage]:
    """Rolling captions, such as YouTube's automatic ones, show each line again above the next. Each is kept once."""
    repeats = [bool(old.lines and new.lines) and old.lines[-1][1] == new.lines[0][1] for old, new in pairwise(passages)]
    if 2 * sum(repeats) <= len(repeats) or all(len(passage.lines) < 2 for passage in passages):
        return passages
    return passages[:1] + [
        passage._replace(lines=passage.lines[1:]) if repeat else passage
        for passage, repeat in zip(passages[1:], repeats, strict=True)
    ]


def read_plain(text: str) -> list[Passage]:
    """A passage for each line. Times that stand before the lines are left out, since they may be the time of day."""
    lines = [line for line in map(str.strip, text.removeprefix("WEBVTT").split("\n")) if line]
    stamped = 3 * sum(bool(_STAMPED.match(line)) for line in lines) > len(lines)
    passages, voice = [], ""
    for line in lines:
        if stamp := _STAMP.fullmatch(line):
            voice = stamp["name"] or ""
        else:
            opening = _STAMPED.match(line) if stamped else None
            passages.append(Passage([(voice, line[opening.end() :] if opening else line)]))
    return passages


def _seconds(clock: str) -> Seconds:
    parts = reversed(clock.replace(",", ".").split(":"))
    return round(sum(float(part) * 60**place for place, part in enumerate(parts)), 3)
