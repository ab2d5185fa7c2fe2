"""A document as JSON, which is how a worker process sends it."""

import base64
from typing import Any

from adaptation.readers import limits
from adaptation.readers.cleaning import clean_page
from adaptation.readers.document import NOTES, Document, Thumbnail, face_of


def packed(document: Document) -> dict[str, Any]:
    """With its text cleaned."""
    limits.check(sum(map(len, document.pages)), limits.TEXT_BYTES, "MB of text")
    thumbnails = document.thumbnails[: limits.THUMBNAILS]
    return {
        "pages": list(map(clean_page, document.pages)),
        "faces": [clean_page(face_of(page)) if NOTES in page else None for page in document.pages],
        "pictured": list(map(clean_page, document.pictured)),
        "warnings": document.warnings,
        "thumbnails": [(each.page, base64.b64encode(each.jpeg).decode(), each.shown) for each in thumbnails],
    }


def unpacked(fields: dict[str, Any], name: object) -> Document:
    """Its warnings start with the file's name."""
    thumbnails = (
        Thumbnail(page, base64.b64decode(jpeg), tuple((start, end) for start, end in shown))
        for page, jpeg, shown in fields["thumbnails"]
    )
    return Document(
        tuple(fields["pages"]),
        tuple(f"{name}: {warning}" for warning in fields["warnings"]),
        pictured=tuple(fields["pictured"]),
        thumbnails=tuple(thumbnails),
        faces=tuple(
            page if face is None else face for page, face in zip(fields["pages"], fields["faces"], strict=True)
        ),
    )
