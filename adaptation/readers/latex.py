"""LaTeX source, with Beamer's frames as slides. Nothing is compiled, and no other file is opened."""

import re
from functools import partial

from pylatexenc import latex2text, latexwalker, macrospec

from adaptation.readers import limits
from adaptation.readers.document import NOTES, NOTES_END, Document, paragraphs
from adaptation.readers.styles import Script, styled

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_DEFINITION = re.compile(rf"\\(?:(?:re)?newcommand\*?\s*\{{?|def\s*)\\([A-Za-z]+)\}}?\s*(?:\[(\d)\])?\s*{_GROUP}")
_FRAME = re.compile(r"(?=\\begin\s*\{frame\}|\\frame\s*[\[{<])")
_OVERLAY = re.compile(r"(\\[A-Za-z]+|\\begin\{\w+\})\s*(?:<[\w\s,+.()|:@*-]*>|\[<[^\]]*>\])")
_DRAWING = re.compile(r"\\begin\{(tikzpicture|thebibliography|comment)\}(.*?)\\end\{\1\}", re.DOTALL)
_CODE = re.compile(
    r"\\begin\{(verbatim|semiverbatim|lstlisting|minted)\}(?:\[[^\]]*\])?(?:\{\w+\})?(.*?)\\end\{\1\}", re.DOTALL
)
_SCRIPT = re.compile(r"(?<!\\)([_^])(?:\{([^{}]+)\}|([A-Za-z\d+-])(?![A-Za-z]))")
_BREAK = "\ue001"
# Each macro's arguments, and what it gives.
_MACROS = {
    **dict.fromkeys(
        ["frametitle", "framesubtitle", "title", "subtitle", "author", "institute", "caption", "footnote"],
        ("[{", f"{_BREAK}%(2)s{_BREAK}"),
    ),
    "note": ("[{", f"{_BREAK}{NOTES}%(2)s{NOTES_END}{_BREAK}"),
    **dict.fromkeys(
        ["part", "chapter", "section", "subsection", "subsubsection", "paragraph"], ("*[{", f"{_BREAK}%(3)s{_BREAK}")
    ),
    **dict.fromkeys(["textcolor", "colorbox", "href", "parbox", "scalebox", "hyperlink"], ("[{{", "%(3)s")),
    **dict.fromkeys(
        ["texttt", "textsf", "mbox", "alert", "structure", "only", "uncover", "visible", "lstinline"], ("{", "%(1)s")
    ),
    **dict.fromkeys(
        [
            "includegraphics",
            "cite",
            "citep",
            "citet",
            "ref",
            "eqref",
            "label",
            "color",
            "column",
            "url",
            "input",
            "include",
            "usetheme",
            "date",
            "vspace",
            "hspace",
        ],
        ("*[{", ""),
    ),
    **dict.fromkeys(
        ["setlength", "setbeamercolor", "setbeamerfont", "setbeamertemplate", "setcounter", "resizebox", "multicolumn"],
        ("{{", ""),
    ),
    **dict.fromkeys(["maketitle", "today", "titlepage"], ("", "")),
    "textsuperscript": ("{", styled("%(1)s", Script.RAISED)),
    "textsubscript": ("{", styled("%(1)s", Script.LOWERED)),
    "footnotemark": ("[", ""),
    **dict.fromkeys(["so", "textls", "ce"], ("[{", "%(2)s")),
    "frame": ("[", ""),
    "item": ("[", f"{_BREAK}%(1)s "),
    "\\": ("*[", _BREAK),
}


def read_latex(source: str) -> Document:
    source = _CODE.sub(lambda code: re.sub(r"[\\{}$%&_^#~]", " ", code[2]).replace("\n", "\n\n"), source)
    source = _expand(re.sub(r"(?<!\\)%.*\n?[ \t]*", "", source))
    preamble, found, body = source.rpartition("\\begin{document}")
    heading = "".join(
        match[0] for match in re.finditer(rf"\\(?:title|subtitle|author|institute)\s*(?:\[[^\]]*\])?{_GROUP}", preamble)
    )
    body = _DRAWING.sub(_labels, _OVERLAY.sub(r"\1 ", body.partition("\\end{document}")[0]))
    body = re.sub(
        r"\\(begin|end)\{(column|minipage|tabular|tabularx)\}(?:\[\w*\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})*", _BREAK, body
    )
    # The title of a frame or a block is a paragraph of its own.
    body = re.sub(
        rf"(\\begin\s*\{{(?:frame|\w*block)\}})\s*(?:\[[^\]]*\])?(?:\s?{_GROUP})?(?:{_GROUP})?",
        rf"\1{_BREAK}\2{_BREAK}\3{_BREAK}",
        body,
    )
    body = _SCRIPT.sub(_as_macro, body)
    frames = _FRAME.split(heading + body)
    limits.check(len(frames) - 1, limits.PAGES, "pages")
    pages = tuple(filter(None, map(_Converter().page, frames)))
    included = re.findall(r"\\(?:input|include)\s*\{([^{}]*)\}", body)
    warning = f"it includes other files ({', '.join(included[:3])}), which are read only if they are given too"
    return Document(pages, (warning,) * bool(included and found))


def _as_macro(script: re.Match[str]) -> str:
    return f"\\text{'super' if script[1] == '^' else 'sub'}script{{{script[2] or script[3]}}}"


def _labels(drawing: re.Match[str]) -> str:
    nodes = re.findall(rf"node\b[^{{}};]*{_GROUP}", drawing[2]) if drawing[1] == "tikzpicture" else []
    return _BREAK.join(["", *nodes, ""])


def _expand(source: str) -> str:
    """Apply the author's own macros, in which terms often hide. Three rounds, so that recursion cannot run on."""
    macros = {name: (int(count or 0), body) for name, count, body in _DEFINITION.findall(source)}
    source = _DEFINITION.sub("", source)
    for _ in range(3):
        for name, (count, body) in macros.items():
            use = re.compile(rf"\\{name}(?![A-Za-z])" + rf"\s*{_GROUP}" * count)
            limits.check(len(source) + source.count(f"\\{name}") * len(body), limits.TEXT_BYTES, "MB of text")
            source = use.sub(partial(_applied, body), source)
    return source.replace("\\xspace", "{}")


def _applied(body: str, use: re.Match[str]) -> str:
    arguments = dict(enumerate(use.groups(), 1))
    return re.sub(r"#(\d)", lambda mark: arguments.get(int(mark[1]), ""), body)


class _Converter:
    def __init__(self) -> None:
        self._parsing = latexwalker.get_default_latex_context_db()
        self._parsing.add_context_category(
            "slides", [macrospec.MacroSpec(name, shape) for name, (shape, _) in _MACROS.items()], prepend=True
        )
        writing = latex2text.get_default_latex_context_db()
        texts = [latex2text.MacroTextSpec(name, text) for name, (_, text) in _MACROS.items()]
        writing.add_context_category("slides", texts, specials=[latex2text.SpecialsTextSpec("&", _BREAK)], prepend=True)
        self._writer = latex2text.LatexNodes2Text(writing)

    def page(self, source: str) -> str:
        text = self._writer.latex_to_text(source, latex_context=self._parsing, tolerant_parsing=True)
        return paragraphs(re.split(rf"{_BREAK}|\n\s*\n", text))
