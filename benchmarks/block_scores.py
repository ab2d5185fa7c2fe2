"""Runs in the scorer's environment: scores each pair of texts on standard input with the scorer's own function."""

import json
import runpy
import sys
import tempfile
from pathlib import Path


def main(scorer: str) -> None:
    score_speech, rows = runpy.run_path(scorer)["score_speech"], []
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "said"), Path(folder, "heard")
        for texts in json.load(sys.stdin):
            for path, text in zip(paths, texts, strict=True):
                path.write_text(text, "utf-8")
            rows.append(score_speech(*paths))
    print(json.dumps(rows))


if __name__ == "__main__":
    main(sys.argv[1])
