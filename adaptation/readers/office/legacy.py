"""Files in Microsoft's compound format: binary PowerPoint, and any Office file with a password.

Record types and layouts are those of [MS-PPT].
"""

import struct
from collections.abc import Iterator, Sequence
from io import BytesIO

import msoffcrypto
import olefile

from adaptation.errors import Unreadable
from adaptation.readers import limits
from adaptation.readers.archive import locked
from adaptation.readers.document import Document, as_notes, paragraphs
from adaptation.readers.office.legacy_styles import styled_text

_SLIDE_ATOM, _SLIDE_ENTRY, _WIDE_TEXT, _NARROW_TEXT, _SLIDE_LIST = 1007, 1011, 4000, 4008, 4080
_TEXT_STYLES, _FONT = 4001, 4023
_SLIDES, _NOTES = 0, 2  # instances of the slide list; 1 is the masters
_STREAM = "PowerPoint Document"
_DAMAGED = "is damaged or cut short", "export or download it again"


def decrypted(data: bytes, passwords: Sequence[str]) -> bytes:
    try:
        streams = olefile.OleFileIO(BytesIO(data))
        if not streams.exists(_STREAM) and not streams.exists("EncryptedPackage"):
            raise Unreadable("is an old Office file, but not PowerPoint", "save it as DOCX or PDF")
        if not msoffcrypto.OfficeFile(BytesIO(data)).is_encrypted():
            return data
    except (OSError, ValueError, AssertionError, struct.error, msoffcrypto.exceptions.FileFormatError):
        if _STREAM.encode("utf-16-le") in data:
            return data  # other programs' files can be odd enough to trip the check, and still be readable
        raise Unreadable(*_DAMAGED) from None
    for password in passwords:
        try:
            office, plain = msoffcrypto.OfficeFile(BytesIO(data)), BytesIO()
            office.load_key(password=password)
            office.decrypt(plain)
        except (msoffcrypto.exceptions.InvalidKeyError, msoffcrypto.exceptions.DecryptionError):
            continue
        return plain.getvalue()
    raise locked(passwords)


def read_ppt(data: bytes) -> Document:
    try:
        streams = olefile.OleFileIO(BytesIO(data))
        return _read(streams.openstream(_STREAM).read(), streams.openstream("Current User").read())
    except (OSError, ValueError, LookupError, struct.error):
        raise Unreadable(*_DAMAGED) from None


def _read(stream: bytes, current_user: bytes) -> Document:
    places, document = _directory(stream, struct.unpack_from("<I", current_user, 16)[0])
    lists: dict[int, dict[int, tuple[int, list[str]]]] = {
        _SLIDES: {},
        _NOTES: {},
    }  # by slide id: place and outline text
    entries: dict[int, tuple[int, list[str]]] = {}
    outline: list[str] = []
    records = list(_records(stream, places[document]))
    fonts = [body[:64].decode("utf-16-le", "replace").partition("\0")[0] for kind, _, body in records if kind == _FONT]
    for place, (kind, instance, body) in enumerate(records):
        if kind == _SLIDE_LIST:
            entries = lists.get(instance, {})
        elif kind == _SLIDE_ENTRY:
            reference, _, _, slide_id = struct.unpack_from("<4I", body)
            entries[slide_id] = places[reference], (outline := [])
        else:
            outline += _text(records, place, fonts)
    limits.check(len(lists[_SLIDES]), limits.PAGES, "pages")

    def page(place: int, outline: list[str]) -> list[str]:
        records = list(_records(stream, place))
        texts = [*outline, *(text for number in range(len(records)) for text in _text(records, number, fonts))]
        notes = (struct.unpack_from("<I", body, 16)[0] for kind, _, body in records if kind == _SLIDE_ATOM)
        return texts + as_notes(text for key in notes if key in lists[_NOTES] for text in page(*lists[_NOTES][key]))

    return Document(tuple(paragraphs(page(*entry)) for entry in lists[_SLIDES].values()))


def _directory(stream: bytes, edit: int) -> tuple[dict[int, int], int]:
    """Where the current version of each object lies, and the document's id. Quick saves leave old versions behind."""
    places: dict[int, int] = {}
    document = struct.unpack_from("<I", stream, edit + 24)[0]
    seen = set()
    while edit and edit not in seen:
        seen.add(edit)
        edit, at = struct.unpack_from("<2I", stream, edit + 16)
        end = at + 8 + struct.unpack_from("<I", stream, at + 4)[0]
        at += 8
        while at < end:
            count, first = divmod(struct.unpack_from("<I", stream, at)[0], 1 << 20)
            for key, place in enumerate(struct.unpack_from(f"<{count}I", stream, at + 4), first):
                places.setdefault(key, place)
            at += 4 + 4 * count
    return places, document


def _records(stream: bytes, at: int) -> Iterator[tuple[int, int, bytes]]:
    """The type, instance and body of a container and all that it holds. A container's body is empty."""
    end = at + 8 + struct.unpack_from("<I", stream, at + 4)[0]
    while at + 8 <= end:
        version, kind, length = struct.unpack_from("<HHI", stream, at)
        length *= version & 15 != 15
        yield kind, version >> 4, stream[at + 8 : at + 8 + length]
        at += 8 + length


def _text(records: Sequence[tuple[int, int, bytes]], place: int, fonts: Sequence[str]) -> list[str]:
    """The paragraphs of the record at this place. Their styles are in the next one."""
    kind, _, body = records[place]
    if kind not in (_WIDE_TEXT, _NARROW_TEXT):
        return []
    text = body.decode("utf-16-le" if kind == _WIDE_TEXT else "latin-1", "replace")
    for following, _, styles in records[place + 1 : place + 2]:
        if following == _TEXT_STYLES:
            text = styled_text(text, styles, fonts)
    return [part for part in text.split("\r") if part != "*"]  # a lone star stands for a field, such as the date
