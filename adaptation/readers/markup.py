"""HTML with reveal.js, Markdown with Marp, and plain text."""

import html
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator

from bs4 import BeautifulSoup, Tag
from bs4.element import PageElement, PreformattedString
from markdown_it import MarkdownIt

from adaptation.readers import limits
from adaptation.readers.document import NOTES, NOTES_END, Document, Figure, paragraphs
from adaptation.readers.figures import figure_of
from adaptation.readers.images import Images, no_images
from adaptation.readers.styles import Script, from_symbol_font, is_symbol_font, styled

_HTML = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*<(?:!doctype html|html|head|body)\b", re.I | re.S)
_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n((?:[\w-]+:.*\n(?:[ \t#-].*\n|\n)*?)+)---[ \t]*\n")
_LATEX = re.compile(r"^[ \t]*\\(?:documentclass|begin\{(?:document|frame)\})", re.MULTILINE)
# Comments are Marp's speaker notes, unless they set something.
_DIRECTIVE = re.compile(r"\s*(?:_?[a-z][A-Za-z-]*\s*:|\.(?:slide|element)|fit\s*$|prettier|markdownlint)")
_UNSPOKEN = ["script", "style", "nav", "footer", "noscript", "template", "head", "button", "select"]
_BLOCKS = frozenset(
    """
    address article aside blockquote br caption dd div dt figcaption h1 h2 h3 h4 h5 h6 header li p pre td text th tr
    """.split()
)
_SCRIPTS = {"sup": Script.RAISED, "super": Script.RAISED, "sub": Script.LOWERED}
_SHORT_MATHS = re.compile(r"\$(?:\\(?P<letter>[A-Za-z]+)|(?:\{\})?(?P<sign>[_^])\{?(?P<run>[\w+,-]{1,8})\}?)\$")
_PAGE, _PARAGRAPH, _IMAGE = "\ue000", "\ue001", "\ue002"
_NOTES_FOLLOW = '\n<div class="notes"></div>\n\n'
_IMAGE_ATTRIBUTES = "src", "data-src", "data-background-image", "data-background"
_IMAGE_MARK = re.compile(f"{_IMAGE}(\\d+){_IMAGE}")


def read_markup(text: str, suffix: str, images: Images = no_images) -> Document:
    markdown = suffix in (".md", ".markdown", ".qmd", ".rmd")
    if _HTML.match(text) or (suffix in (".html", ".htm", ".xhtml") and "<" in text):
        return read_html(text, images)
    if suffix == ".tex" or (not markdown and _LATEX.search(text)):
        from adaptation.readers.latex import read_latex

        return read_latex(text)
    if markdown or _FRONT_MATTER.match(text) or (suffix != ".txt" and re.search(r"^#{1,3} \w", text, re.MULTILINE)):
        return read_markdown(text, images)
    return Document(tuple(text.removesuffix("\f").split("\f")))


def read_markdown(text: str, images: Images = no_images) -> Document:
    return read_html(_rendered(text), images)


def _rendered(markdown: str) -> str:
    markdown = markdown.replace("\xa0", " ")  # pasted text has them after its bullets too
    if front := _FRONT_MATTER.match(markdown):
        title = re.search(r"^title: *[\"']?(.+?)[\"']? *$", front[1], re.MULTILINE)
        markdown = f"{title[1] if title else ''}\n\n{markdown[front.end() :]}"
    markdown = re.sub(r"^(?:Notes?:|\?\?\?$|:::+ *\{? *\.?notes\b.*)", _NOTES_FOLLOW, markdown, flags=re.MULTILINE)
    markdown = re.sub(r"^(?::::+.*|\. \. \.$)", "\n", markdown, flags=re.MULTILINE)  # marks of blocks and pauses
    markdown = _SHORT_MATHS.sub(_inline_maths, re.sub(r"\[\^[\w-]+\]:?", "", markdown))  # the second are footnote marks
    markdown = re.sub(r"(?<=\w)\^([\w+−,-]{1,8})\^", r"<sup>\1</sup>", markdown)  # as Pandoc has them
    markdown = re.sub(r"(?<=[A-Za-z])~(\w{1,8})~(?!~)", r"<sub>\1</sub>", markdown)
    rendered: str = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown)
    first, *rest = rendered.split("<!--")
    notes = (part.partition("-->") for part in rest)
    return first + "".join(
        ("" if _DIRECTIVE.match(note) else f'<p class="notes">{html.escape(note)}</p>') + after
        for note, _, after in notes
    )


def _inline_maths(maths: re.Match[str]) -> str:
    """What writers put between dollars in the middle of a name: a Greek letter, or a raised or lowered run."""
    if not maths["letter"]:
        tag = "sup" if maths["sign"] == "^" else "sub"
        return f"<{tag}>{maths['run']}</{tag}>"
    case = "CAPITAL" if maths["letter"].istitle() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {maths['letter'].upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return maths[0]


def read_html(text: str, images: Images = no_images) -> Document:
    """Sections and rules part the slides."""
    soup = _parse(text)
    for slide in soup.select("[data-markdown]"):
        source = slide.find(["textarea", "script"]) or slide
        rendered = _parse(_rendered(textwrap.dedent(source.string or source.get_text())))
        slide.clear()
        slide.append(rendered)
    for slide in soup.select("[data-notes]"):
        slide.append(_PARAGRAPH + NOTES + str(slide["data-notes"]) + NOTES_END)
    for notes in soup.select(".notes, .note[role=note], .speaker-notes, .presenter-notes, .bespoke-marp-note"):
        notes.insert(0, NOTES)
        if notes.contents[1:]:  # the rest of the slide follows an empty one
            notes.append(NOTES_END)
    for tag in soup.find_all(_UNSPOKEN):
        tag.extract()
    for tag in soup.select("sup, sub, font[face], span[style]"):
        _apply_style(tag)
    pictures = _mark_pictures(soup, images)
    pages: list[str] = []
    figures: list[Figure] = []
    for marked in "".join(_strings(soup)).split(_PAGE):
        own = [pictures[int(number)]._replace(page=len(pages)) for number in _IMAGE_MARK.findall(marked)]
        page = paragraphs(_IMAGE_MARK.sub("", marked).split(_PARAGRAPH))
        if page.strip(f"{NOTES}{NOTES_END}\n ") or own:
            pages.append(page)
            figures += own
    return Document(tuple(pages), figures=tuple(figures))


def _mark_pictures(soup: BeautifulSoup, images: Images) -> list[Figure]:
    """Those that are at hand. Each one's number is put into the text where it stands."""
    pictures: list[Figure] = []
    seen = set()
    for tag in soup.select("img, section"):
        address = next((str(tag[name]) for name in _IMAGE_ATTRIBUTES if tag.get(name)), "")
        if address and address not in seen and len(pictures) <= limits.FIGURES:
            seen.add(address)
            if data := images(address):
                tag.insert(0, f"{_IMAGE}{len(pictures)}{_IMAGE}")
                pictures.append(figure_of(0, data))
    return pictures


def _apply_style(tag: Tag) -> None:
    style = dict(re.findall(r"([\w-]+)\s*:\s*([^;]*)", str(tag.get("style", "")).lower()))
    script = _SCRIPTS.get(tag.name) or _SCRIPTS.get(style.get("vertical-align", "").strip(), Script.NORMAL)
    symbols = is_symbol_font(str(tag.get("face") or style.get("font-family", "")))
    for text in tag.find_all(string=True) if symbols or script is not Script.NORMAL else ():
        if not isinstance(text, PreformattedString):
            text.replace_with(styled(from_symbol_font(str(text)) if symbols else str(text), script))


def _parse(text: str) -> BeautifulSoup:
    with warnings.catch_warnings(action="ignore"):
        return BeautifulSoup(
            re.sub(f"(?i)[{_PAGE}-{NOTES_END}]|&#(?:x0*e00[0-4]|0*5734[4-8])(?![0-9a-f]);?", " ", text), "lxml"
        )


def _strings(root: Tag) -> Iterator[str]:
    """The text, with marks around slides and paragraphs. Not recursive, since unclosed tags nest very deeply."""
    pending: list[tuple[PageElement | str, bool]] = [(root, False)]
    while pending:
        node, in_code = pending.pop()
        if isinstance(node, Tag):
            mark = _PAGE if node.name in ("section", "hr") else _PARAGRAPH * (node.name in _BLOCKS)
            inside: list[PageElement | str] = [mark, *reversed(node.contents), mark]
            pending += ((child, in_code or node.name == "pre") for child in inside)
        elif not isinstance(node, PreformattedString):  # comments and declarations
            yield str(node).replace("\n", _PARAGRAPH) if in_code else re.sub(r"\s*\n\s*", " ", str(node))
