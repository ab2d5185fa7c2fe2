"""Runs in the scorer's environment: scores each pair of texts on standard input with the scorer's own function."""

import json
import runpy
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import jiwer


def main(scorer: str) -> None:
    score_speech, rows = runpy.run_path(scorer)["score_speech"], []
    normalize = import_module("whisper_normalizer.english").EnglishTextNormalizer()
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "said"), Path(folder, "heard")
        for texts in json.load(sys.stdin):
            for path, text in zip(paths, texts, strict=True):
                path.write_text(text, "utf-8")
            runs = jiwer.process_words(*(normalize(text.replace("’", "'")) for text in texts)).alignments[0]
            wrong = [
                place for run in runs if run.type != "equal" for place in range(run.ref_start_idx, run.ref_end_idx)
            ]
            rows.append(score_speech(*paths) | {"wrong": wrong})
    print(json.dumps(rows))


if __name__ == "__main__":
    main(sys.argv[1])
