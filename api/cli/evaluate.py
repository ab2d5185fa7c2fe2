"""`prelect evaluate`."""

import json
from pathlib import Path

from adaptation.errors import PrelectError
from api.cli.console import Console
from api.cli.parser import Commands, Options, command


def register(commands: Commands) -> None:
    parser = command(commands, "evaluate", "score a lecture model or a transcript against what was said", run)
    parser.add_argument("reference", type=Path, metavar="REFERENCE", help="what was said: text, VTT or SRT")
    parser.add_argument("--model", type=Path, metavar="MODEL", help="gives OOV rate and perplexity")
    parser.add_argument("--hypothesis", type=Path, metavar="FILE", help="gives WER, and missed and false terms")
    parser.setting("--language", metavar="L", help="default: the model's, or en")


def run(options: Options, console: Console) -> None:
    from adaptation.model.folder import LectureModel
    from recognizer.evaluation import score_model, score_transcript

    if not options.model and not options.hypothesis:
        raise PrelectError("there is nothing to score; give --model, --hypothesis or both")
    model = LectureModel(options.model) if options.model else None
    figures = score_model(model, options.reference) if model else {}
    if options.hypothesis:
        language = options.language or (model.language if model else "en")
        figures |= score_transcript(options.hypothesis, options.reference, language)
    console.result(json.dumps(figures))
