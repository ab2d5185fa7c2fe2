"""The styles of a binary PowerPoint text, from its StyleTextPropAtom ([MS-PPT] 2.9.44)."""

import struct
from collections.abc import Iterator, Sequence

from adaptation.readers.styles import Script, from_symbol_font, is_symbol_font, styled

# The fields of a paragraph's and of a character run's properties, in order: the mask's bits for each, and its size.
_TAB_STOPS, _FONT, _SYMBOL_FONT, _POSITION = 1 << 20, 1 << 16, 1 << 23, 1 << 19
_PARAGRAPH = [(0xF, 2), (1 << 7, 2), (1 << 4, 2), (1 << 6, 2), (1 << 5, 4)]
_PARAGRAPH += [(1 << bit, 2) for bit in (11, 12, 13, 14, 8, 10, 15, 20, 16)] + [(0x7 << 17, 2), (1 << 21, 2)]
_CHARACTER = [(0xFFFF, 2), (_FONT, 2), (1 << 21, 2), (1 << 22, 2), (_SYMBOL_FONT, 2), (1 << 17, 2), (1 << 18, 4)]
_CHARACTER.append((_POSITION, 2))


def styled_text(text: str, atom: bytes, fonts: Sequence[str]) -> str:
    """Styles that cannot be read leave the text as it is."""
    units, parts, start = text.encode("utf-16-le"), [], 0  # runs are counted in UTF-16
    try:
        for count, fields in _character_runs(atom, len(units) // 2):
            run = units[2 * start : 2 * (start + count)].decode("utf-16-le", "replace")
            start += count
            font, symbols = (fonts[fields[key]] if key in fields else "" for key in (_FONT, _SYMBOL_FONT))
            if "dings" not in font + symbols:
                run = from_symbol_font(run, plain_letters=is_symbol_font(font))
            position = fields.get(_POSITION, 0)
            script = Script.RAISED if position > 0 else Script.LOWERED if position < 0 else Script.NORMAL
            parts.append("\r".join(styled(line, script) for line in run.split("\r")))
    except (struct.error, IndexError):
        return text
    return "".join(parts)


def _character_runs(atom: bytes, length: int) -> Iterator[tuple[int, dict[int, int]]]:
    """They follow the paragraphs' runs. Both cover one character more than the text has."""
    at = 0
    for head, layout in (("<IxxI", _PARAGRAPH), ("<II", _CHARACTER)):
        covered = 0
        while covered < length + (layout is _PARAGRAPH):
            count, mask = struct.unpack_from(head, atom, at)
            at, covered, fields = at + struct.calcsize(head), covered + count, {}
            for bits, size in layout:
                if mask & bits:
                    (fields[bits],) = struct.unpack_from("<h", atom, at)
                    at += size + (4 * fields[bits] if bits == _TAB_STOPS else 0)
            if layout is _CHARACTER:
                yield count, fields
