"""Translation by Apertium: whether terms survive in the talks' captions, and the delay of live captions."""

import asyncio
import json
import re
import statistics
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

from websockets.asyncio.client import connect

from adaptation.text.languages.profile import table
from benchmarks.bench import Bench, Figures
from benchmarks.live import PIECES_A_MINUTE, serving, speak, word_delays
from benchmarks.runs import audio_of
from benchmarks.suggestions import transcript_of
from recognizer.audio.feeding import from_recording
from recognizer.audio.media import Recording
from recognizer.drafts.caption_files import read_captions
from recognizer.output.sentences import sentence_ends
from recognizer.translation.glossary_files import write_glossaries

# Some of each talk's terms, model-labelled. Wikipedia itself cannot be asked on loopback.
_GLOSSARY = {
    term.replace("_", " "): translation
    for term, translation in table(
        """
        vertebra vértebra; printer impresora; ink tinta; barley cebada; millet mijo; runoff escorrentía;
        soil_water agua edáfica; seasonality estacionalidad; crop_model modelo de cultivo; yield rendimiento;
        command comando; shell consola; command_interpreter intérprete de comandos; butte cerro testigo; mast mástil;
        rover astromóvil; orbiter orbitador; neural_network red neuronal; neuron neurona; layer capa;
        quarterback mariscal de campo; touchdown anotación; franchise franquicia; parent_function función base;
        axis eje; reflection reflexión; autoencoder autocodificador; qubit cúbit; encoder codificador;
        error_correction corrección de errores; regular_expression expresión regular; concatenation concatenación;
        string cadena; alphabet alfabeto; workshop taller; repository repositorio; template plantilla; fork bifurcación
        """
    ).items()
}
_LANGUAGES, _READERS, _MINUTES = ("es", "ca", "gl"), 300, 2


def _count(pattern: str, text: str) -> int:
    return len(re.findall(rf"(?<!\w)(?:{pattern})(?!\w)", text))


def _plain(text: str) -> str:
    """A Spanish plural may lose its accent, as "expresiones" does."""
    return text.lower().translate(str.maketrans("áéíóú", "aeiou"))


def _tally(original: str, translation: str) -> Counter[str]:
    """By patterns of its own, so that the product does not judge itself. Everyday words such as "English" count too."""
    counts, rest = Counter[str](), original.lower()
    for term in sorted(_GLOSSARY, key=len, reverse=True):
        rest, said = re.subn(rf"\b{term.replace(' ', '[ -]')}(?:e?s)?\b", "_", rest)
        found = _count(" ".join(f"{word}(?:e?s)?" for word in _plain(_GLOSSARY[term]).split()), _plain(translation))
        counts.update({"glossary": said, "glossary_right": min(said, found), f"lost {term}": said - min(said, found)})
    kinds = {
        "symbols": r"\b(?!OK\b)\w+[A-Z]\w*|\b[A-Za-z]+\d\w*|\b\w+_\w+|\b\w\w+\.[a-z]{2,4}\b",
        "names": r"(?<=[a-z,] )[A-Z][a-z]{2,}\b",
    }
    for kind, pattern in kinds.items():
        for word, said in Counter(re.findall(pattern, original)).items():
            if word.lower().removesuffix("s") not in " ".join(_GLOSSARY).split():
                right = min(said, _count(re.escape(word), translation))
                counts.update({kind: said, f"{kind}_right": right, f"lost {word}": said - right})
    return counts


def _shares(counts: Mapping[str, int]) -> Figures:
    shares: Figures = {kind: [counts[f"{kind}_right"], counts[kind]] for kind in ("symbols", "names", "glossary")}
    return shares | {"lost": {key[5:]: count for key, count in counts.items() if key.startswith("lost ") and count}}


def translation(bench: Bench) -> Figures:
    """The talks' transcripts in Spanish, beside Apertium alone: right and said, for each kind of term."""
    (folder := bench.work / "translations").mkdir(exist_ok=True)
    (glossary := folder / "glossary.csv").write_bytes(write_glossaries({"es": _GLOSSARY}).encode())
    ours, alone, captions = Counter[str](), Counter[str](), Counter[str]()
    lag = 0.0
    for talk in bench.talks:
        source, out = transcript_of(bench, talk), folder / f"{talk.name}.vtt"
        options = "--translator", "apertium", "--model", bench.model(talk), "--glossary", glossary
        bench.prelect("translate", source, "--to", "es", *options, "--out", out)
        fields, cues = json.loads(source.read_text()), read_captions(out.read_text())
        text = " ".join(line for cue in cues for _, line in cue.lines)
        plain = subprocess.check_output(["apertium", "eng-spa"], input=fields["text"], text=True)
        ours += _tally(fields["text"], text)
        alone += _tally(fields["text"], re.sub("[*#@]", "", plain))
        for name, result in (("marks", text), ("marks_alone", plain)):
            captions[name] += len(re.findall(r"[*#@]\w", result)) - len(re.findall(r"[*#@]\w", fields["text"]))
        for cue in cues:
            lines, seconds = [line for _, line in cue.lines], (cue.end or 0) - (cue.start or 0)
            fits = len(lines) <= 2 and max(map(len, lines)) <= 42 and len(" ".join(lines)) <= 25 * seconds
            captions.update({"captions": 1, "breaking_a_limit": not (fits and 0.999 <= seconds <= 7.001)})
        lag = max(lag, (cues[-1].end or 0) - fields["words"][-1]["end"])
    return {"prelect": _shares(ours), "alone": _shares(alone), **captions, "longest_lag_at_the_end_s": lag}


async def _listen(address: str, arrivals: list[tuple[float, str]], over: threading.Event) -> None:
    async with connect(address, open_timeout=60) as socket:
        while not over.is_set():
            with suppress(TimeoutError):
                message = json.loads(await asyncio.wait_for(socket.recv(), 1))
                arrivals += ((time.monotonic(), line) for line in message["lines"])


def _settling_times(lines: Sequence[tuple[float, str]]) -> list[float]:
    """When each sentence's last word reached a reader of the original. Four seconds without a line end a sentence."""
    times, waiting = [], list[str]()
    for (moment, line), (following, _) in pairwise([*lines, (float("inf"), "")]):
        waiting += line.split()
        ends = [place for place, last in enumerate(sentence_ends(waiting, "en"), 1) if last]
        del waiting[: max(ends, default=0)]
        times += [moment] * len(ends)
        if waiting and following - moment > 4:
            times.append(moment)
            waiting.clear()
    return times


def _lecture(bench: Bench, languages: Sequence[str]) -> Figures:
    """One reader follows the original. The others share the languages, or follow the original too."""
    talk, over = bench.long_talks[0], threading.Event()
    options = [part for code in _LANGUAGES for part in ("--translate-to", code)]
    chosen = ["", *(languages[number % len(languages)] for number in range(_READERS))]
    arrivals: list[list[tuple[float, str]]] = [[] for _ in chosen]
    pieces = list(from_recording(Recording(audio_of(talk))))[: _MINUTES * PIECES_A_MINUTE]
    with serving(bench, "translated", [talk], "--translator", "apertium", *options) as (_, (lecture,)):

        async def gather() -> None:
            feed = f"ws{lecture['captions_link'][4:]}/feed?language="
            await asyncio.gather(*(_listen(feed + code, own, over) for code, own in zip(chosen, arrivals, strict=True)))

        (audience := threading.Thread(target=lambda: asyncio.run(gather()))).start()
        time.sleep(5)
        figures = {"original": word_delays([speak(lecture, pieces)])}
        time.sleep(5)
        over.set()
        audience.join()
    if not any(languages):
        return figures
    settled = _settling_times(arrivals[0])
    delays = [moment - start for own in arrivals[1:] for (moment, _), start in zip(own, settled, strict=False)]
    return figures | {
        "sentences": {"settled": len(settled), "received": sorted({len(own) for own in arrivals[1:]})},
        "translated_after_s": {"median": statistics.median(delays), "95th": statistics.quantiles(delays, n=20)[-1]},
    }


def live_translation(bench: Bench) -> Figures:
    """Two minutes of a talk with 300 readers: of the original, and then of three other languages."""
    return {"without": _lecture(bench, [""]), "with": _lecture(bench, _LANGUAGES)}
