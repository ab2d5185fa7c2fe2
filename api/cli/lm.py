"""`prelect lm`: the n-gram tools on their own. They take normalized text, one sentence a line."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from adaptation.errors import PrelectError
from adaptation.progress import Progress
from api.cli.console import Console
from api.cli.parser import Commands, Options, amount, amounts, command, group, positive

if TYPE_CHECKING:
    from adaptation.ngram.model import BackoffModel
    from adaptation.ngram.sentences import Sentences


def register(commands: Commands) -> None:
    tools = group(commands, "lm", "train, mix, prune and test ARPA language models")
    trainer = command(tools, "train", "estimate a modified Kneser-Ney model from normalized text", train)
    trainer.add_argument("text", type=Path, metavar="TEXT", help="one sentence a line")
    trainer.add_argument("--order", type=int, choices=range(1, 6), default=4, help="default: 4")
    trainer.add_argument("--vocabulary", type=Path, metavar="FILE", help="model exactly these words")

    mixer = command(tools, "mix", "interpolate models into one", mix)
    mixer.add_argument("models", nargs="+", type=Path, metavar="ARPA")
    weights = mixer.add_mutually_exclusive_group()
    weights.add_argument("--weights", type=amounts, metavar="W,W,...", help="one for each model (default: equal)")
    weights.add_argument("--fit", type=Path, metavar="TEXT", help="fit the weights to normalized text, by EM")

    pruner = command(tools, "prune", "drop the n-grams that matter least", prune)
    pruner.add_argument("model", type=Path, metavar="ARPA")
    pruner.add_argument(
        "--threshold", type=amount, metavar="T", help="least relative rise in perplexity (default: 1e-8)"
    )
    pruner.add_argument("--max-ngrams", type=positive, metavar="N", help="prune to this size instead, or as well")
    for parser in (trainer, mixer, pruner):
        parser.add_argument("--out", required=True, type=Path, metavar="FILE.arpa")

    tester = command(tools, "perplexity", "measure a model on normalized text", perplexity)
    tester.add_argument("model", type=Path, metavar="ARPA")
    tester.add_argument("text", type=Path, metavar="TEXT")


def _sentences(path: Path) -> "Sentences":
    from adaptation.ngram.sentences import Sentences
    from adaptation.text.files import read_blocks

    text = Sentences.from_blocks(read_blocks(path))
    if not text.word_count:
        raise PrelectError(f"{path} has no words in it; give text with one sentence a line")
    return text


def _write(model: "BackoffModel", draft: Path, out: Path, console: Console) -> None:
    from adaptation.ngram.arpa_writer import write_arpa

    console.report(Progress("writing"))
    write_arpa(model, draft)
    if draft != out:  # otherwise the model itself goes to a pipe
        console.result(
            f"{out}: " + ", ".join(f"{count:,} {order}-grams" for order, count in enumerate(model.counts, 1))
        )


def train(options: Options, console: Console) -> None:
    from adaptation.ngram.kneser_ney import estimate
    from adaptation.ngram.mixing import restrict
    from adaptation.support.files import atomic_file
    from adaptation.text.files import read_text

    with atomic_file(options.out) as draft:
        console.report(Progress("reading"))
        vocabulary = read_text(options.vocabulary).split() if options.vocabulary else None
        text = _sentences(options.text)
        console.report(Progress("training"))
        model = estimate(text, options.order)
        _write(model if vocabulary is None else restrict(model, vocabulary), draft, options.out, console)


def mix(options: Options, console: Console) -> None:
    from adaptation.ngram.arpa_reader import read_arpa
    from adaptation.ngram.mixing import check_weights, fit_weights, interpolate, share_vocabulary
    from adaptation.support.files import atomic_file

    weights = options.weights or [1.0] * len(options.models)
    check_weights(weights, len(options.models))
    with atomic_file(options.out) as draft:
        console.report(Progress("reading"))
        text = _sentences(options.fit) if options.fit else None
        models = share_vocabulary([read_arpa(path) for path in options.models])
        console.report(Progress("mixing"))
        if text:
            weights = fit_weights(models, text)
            console.result("Weights: " + ",".join(f"{weight:.4f}" for weight in weights))
        _write(interpolate(models, weights), draft, options.out, console)


def prune(options: Options, console: Console) -> None:
    from adaptation.ngram import pruning
    from adaptation.ngram.arpa_reader import read_arpa
    from adaptation.support.files import atomic_file

    threshold = options.threshold if options.threshold is not None else 0 if options.max_ngrams else 1e-8
    with atomic_file(options.out) as draft:
        console.report(Progress("reading"))
        model = read_arpa(options.model)
        console.report(Progress("pruning"))
        _write(pruning.prune(model, threshold, options.max_ngrams), draft, options.out, console)


def perplexity(options: Options, console: Console) -> None:
    from adaptation.ngram.arpa_reader import read_arpa
    from adaptation.ngram.perplexity import measure

    console.report(Progress("reading"))
    text = _sentences(options.text)
    console.result(json.dumps(measure(read_arpa(options.model), text)))
