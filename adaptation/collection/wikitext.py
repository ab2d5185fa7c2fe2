"""The running text of a MediaWiki page's source."""

import re

import mwparserfromhell

# Footnotes, templates and tables are most of a real article. Patterns remove them many times faster than the parser.
_UNSPOKEN_TAGS = "ref|math|chem|ce|gallery|imagemap|timeline|score|graph|syntaxhighlight|source|pre|table|references"
_UNSPOKEN = re.compile(
    rf"<!--.*?-->|<(?:{_UNSPOKEN_TAGS})\b[^<>]*/>|<({_UNSPOKEN_TAGS})\b[^<>]*>.*?</\1\s*>|__[A-Z]+__", re.I | re.S
)
_INNERMOST_TEMPLATE = re.compile(r"\{\{((?:[^{}]|\{(?!\{)|\}(?!\}))*+)\}\}")
_INNERMOST_TABLE = re.compile(r"^[: ]*\{\|(?:(?!^[: ]*\{\|).)*?^ *\|\}", re.MULTILINE | re.DOTALL)
_TEXT_TEMPLATES = frozenset("nowrap nobr lang langue em strong abbr nobreak small mvar var tt code".split())
_NAMESPACED = re.compile(r"[^\W\d_][\w -]{1,20}:(?! )")  # a picture, a category or another wiki
_APPENDIX = re.compile(
    r"^==\s*(?:See also|References|Notes|Further reading|External links|Siehe auch|Einzelnachweise|Literatur|Weblinks"
    r"|Voir aussi|Notes et références|Liens externes|Bibliographie)\s*==",
    re.MULTILINE,
)
_DEEPEST = 12


def article_text(source: bytes) -> str:
    """Without footnotes, templates, tables, formulas, pictures and the lists of references at its end."""
    text = _UNSPOKEN.sub("", _APPENDIX.split(source.decode(errors="replace"))[0])
    if re.match(r"\s*#\w+\s*:?\s*\[\[", text):  # a redirect
        return ""
    for _ in range(_DEEPEST):
        text, templates = _INNERMOST_TEMPLATE.subn(_template_text, text)
        text, tables = _INNERMOST_TABLE.subn("", text)
        if not templates and not tables:
            break
    page = mwparserfromhell.parse(re.sub("'{2,}", "", text))
    page.nodes = [
        node
        for node in page.nodes
        if not (isinstance(node, mwparserfromhell.nodes.Wikilink) and _NAMESPACED.match(str(node.title)))
    ]
    lines = (" ".join(line.split()) for line in page.strip_code().split("\n"))
    return "\n\n".join(filter(None, lines))


def _template_text(template: re.Match[str]) -> str:
    """A few templates only format the words that they are given."""
    name, _, arguments = template[1].partition("|")
    name = name.strip().lower()
    if name not in _TEXT_TEMPLATES:
        return ""
    given = [part for part in re.split(r"\|(?![^\[]*\]\])", arguments) if "=" not in part] or [""]
    return given[-1] if name.startswith("lang") else given[0]
