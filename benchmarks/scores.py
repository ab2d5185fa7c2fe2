"""The scorer's figures for several recordings, pooled, with confidence intervals."""

import json
import subprocess
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path

import jiwer
import numpy as np

from benchmarks.bench import ROOT, Bench, Figures, interval
from recognizer.lattice.graph import bare

_COUNTS = ("words", "errors", "terms", "missed_terms", "false_terms")
_BLOCK = 80  # words of the reference


def pooled(bench: Bench, outputs: Mapping[Path, Path]) -> Figures:
    """`outputs` has a text file for each recording's folder. Intervals resample blocks of the references."""
    wholes = [((talk / "reference.txt").read_text(), out.read_text()) for talk, out in outputs.items()]
    pairs = [*wholes, *(block for whole in wholes for block in _blocks(*whole))]
    command = [bench.tools, ROOT / "benchmarks/block_scores.py", bench.shared / "bin/score"]
    rows = json.loads(subprocess.run(command, input=json.dumps(pairs).encode(), check=True, capture_output=True).stdout)
    total = {name: sum(row[name] for row in rows[: len(wholes)]) for name in _COUNTS}
    blocks = {name: [row[name] for row in rows[len(wholes) :]] for name in _COUNTS}
    return {
        "wer": 100 * total["errors"] / total["words"],
        "wer_interval": [100 * share for share in interval(blocks["errors"], blocks["words"])],
        **total,
        "missed_interval": [total["terms"] * share for share in interval(blocks["missed_terms"], blocks["terms"])],
        "each": {"blocks": blocks} | {talk.name: row for talk, row in zip(outputs, rows, strict=False)},
    }


def against(own: Figures, other: Figures) -> Figures:
    """Relative changes in percent, each with its paired interval."""
    return {
        name: [
            100 * (ratio - 1)
            for ratio in (
                own[name] / other[name],
                *interval(own["each"]["blocks"][name], other["each"]["blocks"][name]),
            )
        ]
        for name in ("errors", "missed_terms")
    }


def spoiled_and_mended(own: Figures, other: Figures) -> Figures:
    """How many words of the references only the other has right, and how many only this one."""
    pairs = [
        (set(row["wrong"]), set(other["each"][talk]["wrong"])) for talk, row in own["each"].items() if "wrong" in row
    ]
    return {
        "spoiled": sum(len(ours - theirs) for ours, theirs in pairs),
        "mended": sum(len(theirs - ours) for ours, theirs in pairs),
    }


def _blocks(reference: str, hypothesis: str) -> Iterator[tuple[str, str]]:
    said, heard = reference.split(), hypothesis.split()
    first_text, second_text = (" ".join(bare(word) or "-" for word in words) for words in (said, heard))
    runs = jiwer.process_words(first_text, second_text).alignments[0]
    cuts = [*range(0, len(said) - _BLOCK // 2, _BLOCK), len(said)]
    matched = np.interp(
        cuts, [*(run.ref_start_idx for run in runs), len(said)], [*(run.hyp_start_idx for run in runs), len(heard)]
    )
    places = [0, *matched[1:-1].round().astype(int).tolist(), len(heard)]
    for (start, end), (first, last) in zip(pairwise(cuts), pairwise(places), strict=True):
        yield " ".join(said[start:end]), " ".join(heard[first:last])
