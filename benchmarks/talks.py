"""Word errors, missed terms and time after each pass."""

from functools import partial
from pathlib import Path

from benchmarks.bench import Bench, Figures
from benchmarks.runs import Runs, audio_of, excerpts, peer, warm_up
from benchmarks.scores import against, pooled
from benchmarks.whisper_peer import whisper_base
from recognizer.audio.media import Recording
from recognizer.plan import STEPS

_ALONE = ("weights", "heard", "slides", "passages", "sounds", "rescore", "consensus", "mend")


def _only(*steps: str) -> tuple[str, ...]:
    return "--with", ",".join(steps), "--without", ",".join(STEPS.keys() - {*steps, "speakers"})


def _passes(runs: Runs, *options: object) -> None:
    runs.run("pass 1", *options, "--passes", 1)
    runs.run("pass 2", *options, "--passes", 2, after="pass 1")
    runs.run("pass 3", *options, after="pass 2")


def _neural_passes(runs: Runs, *options: object) -> None:
    """Their second pass is off by default."""
    _passes(runs, *options, "--with=heard,slides")
    runs.run("default", *options, after="pass 1")


def _peer(bench: Bench, hotwords: bool) -> Figures:
    outputs = {talk: bench.work / f"{talk.name}.peer{'-hotwords' * hotwords}.txt" for talk in bench.talks}
    seconds = 0.0
    for talk, out in outputs.items():
        if hotwords:
            bench.prelect("export", bench.model(talk), "--format", "hotwords", "--out", out)
        seconds += peer(bench, talk, out, hotwords=out.read_text() if hotwords else "").cpu_seconds
    return pooled(bench, outputs) | {"time": seconds / sum(Recording(audio_of(talk)).declared for talk in bench.talks)}


def moonshine(bench: Bench) -> Figures:
    """The default engine after each pass, and with each step on its own."""
    warm_up(bench)
    _neural_passes(runs := Runs(bench, "moonshine", bench.talks, bench.model))
    for step in _ALONE:
        runs.run(f"only {step}", *_only(step), after="pass 1")
    return runs.figures


def whisper(bench: Bench) -> Figures:
    """Whisper base after each pass and combined with Moonshine; faster-whisper without and with exported hotwords."""
    warm_up(bench, engine := f"--engine=whisper:{whisper_base(bench.work)}")
    _neural_passes(runs := Runs(bench, "whisper", bench.talks, bench.model), engine)
    runs.run("cnc", engine, "--engine=moonshine", "--combination=cnc", after="default")
    runs.run("rover", engine, "--engine=moonshine", "--combination=rover", after="cnc")
    peers = {"faster-whisper": _peer(bench, hotwords=False), "with hotwords": _peer(bench, hotwords=True)}
    changes = {f"against {name}": against(runs.figures["default"], figures) for name, figures in peers.items()}
    return runs.figures | peers | changes | {"hotwords against none": against(*reversed(peers.values()))}


def sphinx(bench: Bench) -> Figures:
    """Sphinx after each pass."""
    _passes(runs := Runs(bench, "sphinx", bench.long_talks, bench.model), "--engine=sphinx")
    return runs.figures | {"later passes": against(runs.figures["pass 3"], runs.figures["pass 1"])}


def sphinx_steps(bench: Bench) -> Figures:
    """Each of Sphinx's steps on its own, and cross-adaptation, on the talks' openings."""
    runs = Runs(bench, "sphinx-steps", excerpts(bench), bench.model)
    runs.run("pass 1", "--engine=sphinx", "--passes", 1)
    for step in ("rescore", "consensus", "vtln", "mllr"):
        runs.run(f"only {step}", "--engine=sphinx", *_only(step), after="pass 1")
    runs.run("only weights, heard and slides", "--engine=sphinx", *_only("weights", "heard", "slides"), after="pass 1")
    runs.run("adapted from moonshine", "--engine=sphinx", "--adapt-from=moonshine", after="pass 1")
    return runs.figures


def documents(bench: Bench) -> Figures:
    """Models with mined documents against models of the slides alone, on the recorded and the synthetic talks."""
    figures = {}
    for name, talks in (("recorded", bench.talks), ("synthetic", bench.synthetic)):
        mined, alone = (
            Runs(bench, f"{name}-{mined}", talks, partial(bench.model, documents=mined)).run("all")
            for mined in (True, False)
        )
        figures[name] = {"documents": mined, "slides alone": alone, "change": against(mined, alone)}
    return figures


def no_slides(bench: Bench) -> Figures:
    """The talks with no model, and with one that is mined from a first pass."""
    figures = {}
    others = [talk for talk in bench.talks if talk not in bench.tuning_talks]
    for name, talks in (("tuning", bench.tuning_talks), ("held out", others)):
        runs = Runs(bench, "no-slides", talks, None)
        plain, mined = runs.run("no model"), runs.run("mined", "--source", bench.library, after="no model")
        figures[name] = runs.figures | {"change": against(mined, plain)}
    return figures


def harm(bench: Bench) -> Figures:
    """Speech without slides, with no model and with that of some lecture or other."""

    def other(talk: Path) -> Path:
        return bench.model(bench.lectures[bench.speech.index(talk)])

    none, wrong = (Runs(bench, "harm", bench.speech, model).run("all") for model in (None, other))
    return {"no model": none, "another lecture's": wrong, "change": against(wrong, none)}
