"""`prelect opencast`, also installed as `prelect-opencast`.

It takes the place of the programs that Opencast's `speechtotext` operation runs: Whisper, whisper.cpp and vosk-cli.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from adaptation.errors import PrelectError
from api.cli.console import Console
from api.cli.parser import Commands, Options, command, positive
from api.cli.transcribe import plan_of, recognition_options

# Those programs' options that mean nothing here.
_IGNORED_SETTINGS = """
--compute_type --vad_filter --output_format --beam_size --best_of --word_timestamps --verbose --fp16
--temperature --model_dir --max_line_width --max_line_count --condition_on_previous_text
-bs -bo -ml -p -t -mc -wt -et -lpt -nth -tp -vm -vt -vspd -vsd -vmsd -vp -vo --vad-model --vad-threshold
""".split()
_IGNORED_SWITCHES = """
-ovtt -oj -ojf -osrt -otxt -sow -nf -np -di -tdrz -ng -fa -nfa -sns --vad --split-on-word --no-fallback --no-prints
--diarize --tinydiarize --no-gpu --flash-attn --suppress-nst
""".split()


def register(commands: Commands) -> None:
    parser = command(commands, "opencast", "transcribe for Opencast, with the model of the recording's lecture", run)
    parser.ignores_blanks = True  # Opencast appends one where no further arguments are set
    add = parser.add_argument
    add("media", nargs="?", type=Path, metavar="MEDIA")
    add("-i", "-f", dest="input", type=Path, metavar="MEDIA", help="as vosk-cli has it")
    out = parser.add_mutually_exclusive_group(required=True)
    out.add_argument("--output_dir", type=Path, metavar="DIR", help="as Whisper has it")
    out.add_argument("--output-file", type=Path, metavar="STEM", help="as whisper.cpp has it")
    out.add_argument("-o", dest="output", type=Path, metavar="FILE.vtt", help="as vosk-cli has it")
    add("--model", "-m", default="", metavar="NAME", help="a lecture or course, if the media's path names none")
    add("--language", "-l", metavar="L")
    add("--task", default="transcribe", choices=("transcribe", "translate"), help="translation is refused")
    add("--translate", "-tr", dest="task", action="store_const", const="translate", help=argparse.SUPPRESS)
    parser.setting("--url", metavar="URL", help="the Prelect service that has the models; its key is PRELECT_KEY")
    parser.setting("--key", help=argparse.SUPPRESS)
    parser.setting("--models", type=Path, metavar="DIR", help="or a folder of models, each named as its event")
    parser.setting("--threads", type=positive, metavar="N", help="default: every core")
    recognition_options(parser, draft_files=True)
    for flag in _IGNORED_SETTINGS:
        add(flag, dest="ignored", help=argparse.SUPPRESS)
    for flag in _IGNORED_SWITCHES:
        add(flag, dest="ignored", action="store_true", help=argparse.SUPPRESS)


def run(options: Options, console: Console) -> None:
    """It shows no progress: Opencast does not read the output of some engines, and a full pipe would block."""
    from adaptation.support.files import atomic_file
    from adaptation.text.languages import language_code
    from api.model_lookup import find_model, names_for
    from recognizer import Transcript, transcribe, write_transcript
    from recognizer.audio.media import NoSound
    from recognizer.devices import check_device, usable_device
    from recognizer.engines import DEFAULT

    if not (media := options.input or options.media):
        raise PrelectError("no recording is named; give MEDIA, or -i MEDIA")
    if options.task == "translate":
        raise PrelectError("Prelect does not translate; take `translate` out of the workflow's operation")
    stem = options.output_file or (options.output_dir and options.output_dir / media.stem)
    language = language_code(options.language) if options.language not in (None, "", "auto") else None
    with tempfile.TemporaryDirectory(prefix="prelect-") as scratch:
        names = names_for(media, stem.name if stem else media.stem, options.model)
        model, warnings = find_model(names, options.model, options.models, options.url, options.key, Path(scratch))
        if model and language not in (None, model.language):  # Opencast gives a default where an event has none
            warnings.append(f"the lecture's language, {model.language}, is used in place of {language}")
        engines = options.engines or [DEFAULT]
        device = usable_device(options.device or "cpu", engines, options.draft)
        try:
            check_device(device, engines, options.draft)
        except PrelectError as error:  # Opencast may pass it on behalf of Whisper, and a failed workflow is worse
            warnings.append(f"{str(error).partition(';')[0]}, so the processor was used")
            device = "cpu"
        try:
            transcript = transcribe(
                media,
                model,
                engine=engines,
                language=None if model else language,
                threads=options.threads,
                plan=plan_of(options),
                draft=options.draft,
                device=device,
            )
        except NoSound:
            transcript = Transcript((), 0, (f"{media} has no sound track",))
    write_transcript(transcript, options.output or Path(f"{stem}.vtt"))
    if stem:
        found = transcript.language or language or "en"
        with atomic_file(Path(f"{stem}.json")) as draft:
            draft.write_text(json.dumps({"text": transcript.text, "language": found, "result": {"language": found}}))
    console.warn([*warnings, *transcript.warnings])


def main() -> int:
    from api import cli

    sys.argv.insert(1, "opencast")
    return cli.main()
