"""From the glyphs that a PDF draws to lines of text."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from adaptation.readers.layout import Line
from adaptation.readers.pdf.spacing import spaces_before
from adaptation.readers.styles import Script, styled

_ACCENTS = dict(
    zip(
        "`´ˆ^˜~¯˘˙¨˚˝ˇ¸˛",
        "\u0300\u0301\u0302\u0302\u0303\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        strict=True,
    )
)
# Distances, as shares of the font size.
_COLUMN_GAP = 1.4
_SAME_LINE = 0.55  # sub- and superscripts stay on their line
_SHADOW = 0.12
_RAISED, _LOWERED = 0.22, -0.04  # of a smaller glyph's box; on the line itself, that stands a little higher
_SMALLER = 0.9


class Glyph(NamedTuple):
    """Coordinates as in `Line`."""

    text: str
    left: float
    right: float
    bottom: float
    size: float
    turn: int
    height: float


def upright(
    text: str, box: tuple[float, float, float, float], along: tuple[float, float], page: tuple[float, float]
) -> Glyph:
    """A glyph from its box on the page, the direction that it is written in, and the page's width and height."""
    x0, y0, x1, y1 = box
    width, height = page
    if abs(along[0]) >= abs(along[1]):
        turn, left, right, bottom, top = (
            (0, x0, x1, y0, y1) if along[0] >= 0 else (2, -x1, -x0, height - y1, height - y0)
        )
    else:
        turn, left, right, bottom, top = (1, y0, y1, width - x1, width - x0) if along[1] > 0 else (3, -y1, -y0, x0, x1)
    return Glyph(text, left, right, bottom, max(top - bottom, 0.1), turn, bottom / max(page[1 - turn % 2], 1))


def lines(glyphs: Iterable[Glyph]) -> list[Line]:
    """In the order in which they start to be drawn."""
    found = []
    for run in _abutting(_without_overprint(list(_runs(glyphs)))):
        body = sorted(run, key=lambda glyph: glyph.size)[len(run) // 2]
        text = "".join(_spelled(run)).strip()
        found.append(
            Line(text, run[0].left, run[-1].right, body.bottom, body.bottom + body.size, body.turn, body.height)
        )
    return [line for line in found if line.text]


def _follows(glyph: Glyph, last: Glyph, gap: float) -> bool:
    size = max(glyph.size, last.size)
    near = last.left - 0.6 * size < glyph.left < last.right + gap * size
    return near and glyph.turn == last.turn and abs(glyph.bottom - last.bottom) < _SAME_LINE * size


def _same_spot(glyph: Glyph, other: Glyph) -> bool:
    reach = min(_SHADOW * glyph.size, 0.45 * (glyph.right - glyph.left))
    return (
        glyph.text == other.text
        and abs(glyph.left - other.left) < reach
        and abs(glyph.bottom - other.bottom) < _SHADOW * glyph.size
    )


def _runs(glyphs: Iterable[Glyph]) -> Iterator[list[Glyph]]:
    """Glyphs drawn one after the other along a line."""
    run: list[Glyph] = []
    for glyph in glyphs:
        if run and any(_same_spot(glyph, earlier) for earlier in run[-3:]):  # bold, faked by drawing twice
            continue
        if run and not _follows(glyph, run[-1], _COLUMN_GAP):
            yield run
            run = []
        if run or not glyph.text.isspace():
            run.append(glyph)
    if run:
        yield run


def _without_overprint(runs: list[list[Glyph]]) -> list[list[Glyph]]:
    """Shadows and transparency draw text again, whole or in fragments. The fullest run stays."""
    drawn: defaultdict[tuple[str, int], list[Glyph]] = defaultdict(list)  # by letter and band of the page
    kept = set()
    for number in sorted(range(len(runs)), key=lambda number: -len(runs[number])):
        ink = [glyph for glyph in runs[number] if not glyph.text.isspace()]
        again = sum(
            any(
                _same_spot(glyph, other)
                for step in (-1, 0, 1)
                for other in drawn.get((glyph.text, int(glyph.bottom / 6) + step), ())
            )
            for glyph in ink[:12]
        )
        if again < 0.8 * len(ink[:12]):
            kept.add(number)
            for glyph in ink:
                drawn[glyph.text, int(glyph.bottom / 6)].append(glyph)
    return [run for number, run in enumerate(runs) if number in kept]


def _abutting(runs: list[list[Glyph]]) -> list[list[Glyph]]:
    """Join runs that continue each other, as where a file draws all its italic words last."""
    ends: defaultdict[int, list[int]] = defaultdict(list)  # by band of the page, the lines so far
    joined: dict[int, list[Glyph]] = {}
    first: dict[int, int] = {}
    for number in sorted(range(len(runs)), key=lambda number: runs[number][0].left):
        start, band = runs[number][0], int(runs[number][0].bottom / 6)
        nearby = (line for step in (0, -1, 1) for line in ends[band + step][-8:])
        home = next((line for line in nearby if _continues(start, joined[line][-1])), number)
        if home == number:
            ends[band].append(number)
        joined.setdefault(home, []).extend(runs[number])
        first[home] = min(first.get(home, number), number)
    return [joined[line] for line in sorted(joined, key=first.__getitem__)]


def _continues(glyph: Glyph, last: Glyph) -> bool:
    return _follows(glyph, last, 0.6) and glyph.left > last.left and abs(glyph.bottom - last.bottom) < 0.25 * glyph.size


def _spelled(run: list[Glyph]) -> Iterator[str]:
    """The letters with their spaces and styles, and with accents on the letters that they are drawn over."""
    marks: defaultdict[int, str] = defaultdict(str)
    skipped = set()
    for place, glyph in enumerate(run):
        if glyph.text in _ACCENTS:
            middle = (glyph.left + glyph.right) / 2
            for other in (place + 1, place - 1):
                if (
                    0 <= other < len(run)
                    and run[other].text.isalpha()
                    and run[other].text not in _ACCENTS
                    and run[other].left < middle < run[other].right
                ):
                    marks[other] += _ACCENTS[glyph.text]
                    skipped.add(place)
                    break
    inked: list[Glyph] = []
    gaps, drawn, spaced = [], [], 0
    for place, glyph in enumerate(run):
        if glyph.text.isspace():
            spaced += 1
        elif place not in skipped:
            last = inked[-1] if inked else glyph._replace(right=glyph.left)
            gaps.append((glyph.left - last.right) / max(glyph.size, last.size))
            # Some files pad a ligature with a space that takes no room.
            padding = abs(gaps[-1]) < 0.05 and (len(last.text) > 1 or "\ufb00" <= last.text <= "\ufb06")
            drawn.append(0 if padding else spaced)
            if place in marks:
                glyph = glyph._replace(text=unicodedata.normalize("NFC", glyph.text.replace("ı", "i") + marks[place]))
            inked.append(glyph)
            spaced = 0
    spaces = spaces_before([glyph.text for glyph in inked], gaps, list(map(bool, drawn)))
    scripts = list(_scripts(inked))
    for place, glyph in enumerate(inked):
        within = place and scripts[place] is scripts[place - 1]
        yield (
            styled("  " if drawn[place] > 1 else " ", scripts[place] if within else Script.NORMAL)
            if spaces[place]
            else ""
        )
        yield styled(glyph.text, scripts[place])


def _scripts(glyphs: list[Glyph]) -> Iterator[Script]:
    """Each glyph is judged against the last letter or digit that stood on the line."""
    letters = [glyph for glyph in glyphs if glyph.text.isalnum()] or glyphs
    base = max(letters[:4], key=lambda glyph: glyph.size) if letters else None
    slanted = base and abs(letters[-1].bottom - letters[0].bottom) > 1.5 * base.size  # its boxes say nothing of sizes
    for glyph in glyphs:
        assert base
        rise = (glyph.bottom - base.bottom) / base.size if glyph.size < _SMALLER * base.size and not slanted else 0
        script = Script.RAISED if rise > _RAISED else Script.LOWERED if rise < _LOWERED else Script.NORMAL
        if script is Script.LOWERED and not glyph.text.isalnum():  # a maths font's boxes reach far below its signs
            script = Script.RAISED if glyph.text in "+−" and rise > -_RAISED else Script.NORMAL
        if script is Script.NORMAL and glyph.text.isalnum():
            base = glyph
        yield script
