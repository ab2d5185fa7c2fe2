"""HTK's Standard Lattice Format."""

import math
import re
from graphlib import CycleError

from adaptation.errors import Unreadable
from recognizer.lattice.graph import Lattice, Scales

_FIELD = re.compile(r"""(\w+)=("(?:[^"\\]|\\.)*"(?!\S)|(?:[^\s\\]|\\.)*)""")
_SHORT = {
    "NODES": "N",
    "LINKS": "L",
    "time": "t",
    "WORD": "W",
    "START": "S",
    "END": "E",
    "acoustic": "a",
    "language": "l",
}
_NO_WORD = re.compile(r"!NULL|!SENT_\w+|!ENTER|!EXIT|<.*>|\[.*\]|\+\+.*\+\+|")
_LAST_WORD = 0.3  # seconds
_REMEDY = "give a lattice in HTK's SLF, one a file"

Fields = dict[str, str]


def write_slf(lattice: Lattice, name: str) -> str:
    """Words stand on the links, and times count from the start of the recording. `x1` is a link's support."""
    language, penalty, sharpness = lattice.scales
    lines = [
        "VERSION=1.0",
        f"UTTERANCE={_escaped(name)}",
        f"lmscale={language * sharpness:.8g} wdpenalty={penalty * sharpness:.8g} acscale={sharpness:.8g}",
        f"N={len(lattice.times)} L={len(lattice.links)}",
        *(f"I={node} t={time:.3f}" for node, time in enumerate(lattice.times)),
        *(
            f"J={number} S={link.source} E={link.target} W={_escaped(link.word) or '!NULL'} "
            f"a={link.acoustic:.4f} l={link.language:.4f} x1={link.support:.4f} p={share:.4g}"
            for number, (link, share) in enumerate(zip(lattice.links, lattice.posteriors, strict=True))
        ),
    ]
    return "\n".join(lines) + "\n"


def _escaped(word: str) -> str:
    return re.sub(r"""[\\\s]|^["'<\[+!]""", lambda match: "\\" + match[0].replace("\n", " "), word)


def _unescaped(value: str) -> str:
    value = value[1:-1] if len(value) > 1 and value[0] == value[-1] == '"' else value
    data = re.sub(
        rb"\\([0-3][0-7]{2}|.)",
        lambda match: bytes([int(match[1], 8)]) if len(match[1]) == 3 else match[1],
        value.encode(),
    )
    return data.decode(errors="replace")


def read_slf(text: str) -> Lattice:
    """Words may stand on links or nodes. HTK's nodes end their word, and PocketSphinx's start it."""
    header: Fields = {}
    nodes: dict[str, Fields] = {}
    links: list[Fields] = []
    for line in text.splitlines():
        if not line.lstrip().startswith("#"):
            fields = {_SHORT.get(name, name): value for name, value in _FIELD.findall(line)}
            if "J" in fields:
                links.append(fields)
            elif "I" in fields:
                nodes[fields["I"]] = fields
            else:
                header |= fields
    if not nodes:
        raise Unreadable("has no nodes", _REMEDY)
    if (header.get("N", str(len(nodes))), header.get("L", str(len(links)))) != (str(len(nodes)), str(len(links))):
        raise Unreadable("has more or fewer nodes or links than it declares", f"copy it again, and {_REMEDY}")
    try:
        return _lattice(header, nodes, links, "S" if "PocketSphinx" in text[:200] else "E")
    except CycleError:
        raise Unreadable("has a cycle", _REMEDY) from None
    except (LookupError, ValueError, ZeroDivisionError) as error:
        raise Unreadable(f"is no valid lattice ({error})", _REMEDY) from None


def _lattice(header: Fields, nodes: dict[str, Fields], links: list[Fields], word_node: str) -> Lattice:
    base = _number(header, "base", math.e)

    def score(fields: Fields, name: str) -> float:
        if name not in fields:
            return 0.0
        return _number(fields, name) * math.log(base) if base else math.log(max(_number(fields, name), 1e-300))

    def word(link: Fields) -> str:
        given = link.get("W", nodes[link[word_node]].get("W", ""))
        return "" if _NO_WORD.fullmatch(given) else _unescaped(given)

    start = header.get("start") or _only(nodes.keys() - {link["E"] for link in links}, "start")
    end = header.get("end") or _only(nodes.keys() - {link["S"] for link in links}, "end")
    times = {node: _number(fields, "t", 0) for node, fields in nodes.items()}
    rows = [(link["S"], link["E"], word(link), *(score(link, name) for name in ("a", "l", "x1"))) for link in links]
    if word_node == "S" and (last := word({"S": end})):  # the search ended inside a word, whose end is not told
        rows.append((end, "after", last, 0.0))
        times["after"], end = times[end] + _LAST_WORD, "after"
    language = _number(header, "lmscale", 1)
    # Without a scale of their own, acoustic scores are as usual flattened by the language model's weight.
    acoustic = _number(header, "acscale", 1)
    sharpness = acoustic if "acscale" in header else 1 / max(language, 1)
    scales = Scales(language / acoustic, score(header, "wdpenalty") / acoustic, sharpness)
    return Lattice.connect(times, rows, start, end, scales)


def _number(fields: Fields, name: str, default: float = 0) -> float:
    if not abs(value := float(fields.get(name, default))) < 1e30:
        raise ValueError(f"{name} is {value}")
    return value


def _only(nodes: set[str], what: str) -> str:
    if len(nodes) != 1:
        raise ValueError(f"it has {len(nodes)} {what} nodes, not one")
    return nodes.pop()
