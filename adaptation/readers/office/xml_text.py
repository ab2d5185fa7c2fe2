"""The paragraphs in an Office file's XML, however deep groups, tables and text boxes nest them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Dialect:
    """Element names without their namespace."""

    paragraphs: frozenset[str]
    spaces: frozenset[str]
    skipped: frozenset[str]
    letters: frozenset[str] | None = None  # the elements that hold text; None: all within a paragraph
    style: Callable[[Any, str], str] = lambda element, text: text  # an element's text, as its style makes it read


def local(element: Any) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def attribute(element: Any, name: str) -> str:
    """An attribute by its name without namespace, preferring one that has a namespace."""
    qualified = (value for key, value in element.attrib.items() if key.endswith("}" + name))
    return str(next(qualified, element.get(name, "")))


def xml_paragraphs(element: Any, dialect: Dialect) -> Iterator[str]:
    """Runs are joined as they stand, since editors split words over them at will."""
    if local(element) in dialect.skipped:
        return
    if local(element) in dialect.paragraphs:
        inner: list[str] = []
        yield _styled_text(element, dialect, inner)
        yield from inner
    else:
        for child in element:
            yield from xml_paragraphs(child, dialect)


def _styled_text(element: Any, dialect: Dialect, inner: list[str]) -> str:
    return dialect.style(element, "".join(_runs(element, dialect, inner)))


def _runs(element: Any, dialect: Dialect, inner: list[str]) -> Iterator[str]:
    if dialect.letters is None or local(element) in dialect.letters:
        yield element.text or ""
    for child in element:
        if local(child) in dialect.paragraphs:
            inner += xml_paragraphs(child, dialect)
        elif local(child) in dialect.spaces:
            yield f" {text} " if (text := _styled_text(child, dialect, inner)) else " "
        elif local(child) and local(child) not in dialect.skipped:  # an entity has no name
            yield _styled_text(child, dialect, inner)
        if dialect.letters is None:
            yield child.tail or ""
