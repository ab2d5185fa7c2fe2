"""Sphinx's word graphs, which have no language scores, as lattices that do."""

import math
import re
import tempfile
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pocketsphinx

from adaptation.errors import Unreadable
from recognizer.audio.segments import Segment
from recognizer.biasing.ngrams import Boosted
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import Lattice, Link, Scales
from recognizer.lattice.slf import read_slf

SCALES = Scales(language=9.5, penalty=-0.63, sharpness=0.08)  # the first two are Sphinx's own for its best path
_LINKS_A_SECOND = 400  # of the thousands in its graph
_KEPT_A_SECOND, _LEAST_POSTERIOR = 150, 1e-4  # after expansion
_LINK = re.compile(r"^J=.*\tp=(?!0$)(.*)", re.MULTILINE)


def lattice_of(decoder: pocketsphinx.Decoder, segment: Segment, boosted: Boosted) -> Lattice:
    decoder.get_prob()  # which computes the graph's posteriors
    graph = decoder.get_lattice() if decoder.hyp() else None
    if not graph:
        return Lattice.silent(segment.start, segment.end)
    with tempfile.TemporaryDirectory(prefix="prelect-") as folder:
        graph.write_htk(str(path := Path(folder, "graph")))
        text = path.read_text("utf-8")
    lattice = _likeliest(text, round(_LINKS_A_SECOND * (1 + segment.duration)))
    if not lattice:
        return Lattice.silent(segment.start, segment.end)
    lattice = replace(lattice, times=tuple(segment.clock(min(time, segment.duration)) for time in lattice.times))
    return trimmed(rescored(lattice, _Trigrams(decoder, boosted), SCALES))


def trimmed(lattice: Lattice) -> Lattice:
    return lattice.pruned(_LEAST_POSTERIOR, round(_KEPT_A_SECOND * (1 + lattice.times[-1] - lattice.times[0])))


def _likeliest(text: str, most: int) -> Lattice | None:
    """Only the links that Sphinx finds likeliest are parsed, and more if those make no path."""
    opening = re.sub(r"(?m)^N=.*", "", text.partition("\nJ=")[0])
    links = list(_LINK.finditer(text))
    order = np.argsort([-float(link[1]) for link in links], kind="stable").tolist()
    for count in (most, 8 * most, len(order)):
        try:
            return read_slf("\n".join([opening, *(links[number][0] for number in order[:count])]))
        except Unreadable:
            continue
    return None


class _Trigrams:
    """The model that Sphinx searched with."""

    def __init__(self, decoder: pocketsphinx.Decoder, boosted: Boosted) -> None:
        self._model, self._boosted = decoder.get_lm(), boosted
        self._unit = math.log(decoder.config["logbase"])

    def start(self) -> Hashable:
        return ("<s>",)

    def score(self, history: Any, link: Link) -> tuple[Hashable, float]:
        if not link.word:
            return history, 0.0
        return (link.word, history[0]), self._boosted(link.word, self._unit * self._model.prob([link.word, *history]))

    def finish(self, history: Any) -> float:
        return float(self._unit * self._model.prob(["</s>", *history]))
