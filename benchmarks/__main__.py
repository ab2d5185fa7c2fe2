"""Run benchmarks, print their figures, and keep them as JSON in the work folder."""

import argparse
import json
from pathlib import Path

from benchmarks import (
    after_lecture,
    calibration,
    default_crawl,
    diarization,
    drafts,
    frequencies,
    languages,
    lectures,
    live,
    microphones,
    rankings,
    rescorer,
    service,
    sizing,
    speed,
    suggestions,
    talks,
    terms,
    translation,
    tuning,
    videos,
)
from benchmarks.bench import ROOT, Bench
from benchmarks.voices import figures as voices

PARTS = {
    part.__name__: part
    for part in (
        lectures.library,
        lectures.background,
        default_crawl.no_contact,
        default_crawl.with_contact,
        lectures.http,
        lectures.budget,
        lectures.faults,
        lectures.large_deck,
        languages.french,
        languages.spoken_french,
        languages.german,
        drafts.talks,
        talks.moonshine,
        languages.fleurs,
        talks.whisper,
        talks.sphinx,
        talks.sphinx_steps,
        talks.documents,
        talks.no_slides,
        talks.harm,
        rescorer.rescorer,
        suggestions.suggestions,
        videos.videos,
        terms.terms,
        voices.voice_methods,
        voices.voice_gain,
        voices.voice_costs,
        voices.voice_weights,
        tuning.search_weights,
        tuning.draft_weights,
        tuning.mixture_weights,
        rescorer.rescorer_weights,
        suggestions.suggestion_weights,
        calibration.calibration,
        diarization.diarization,
        microphones.microphones,
        frequencies.frequencies,
        rankings.rankings,
        rankings.paper_table,
        speed.two_cores,
        sizing.sizing,
        speed.training,
        speed.growth,
        speed.crawl,
        speed.long_recording,
        live.latency,
        live.capacity,
        live.readers,
        service.crashes,
        service.load,
        service.review,
        after_lecture.right_slide,
        after_lecture.slide_weights,
        after_lecture.searching,
        after_lecture.long_transcript,
        after_lecture.stored_size,
        translation.translation,
        translation.live_translation,
    )
}


def main() -> None:
    listing = "\n".join(f"  {name:<20}{part.__doc__}" for name, part in PARTS.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog=f"parts:\n{listing}",
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all but those that fit weights")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the evaluation data and scorer")
    parser.add_argument("--work", type=Path, default=ROOT / ".cache/benchmarks")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"there is no part {unknown.pop()}")
    if not (options.shared / "bin/score").exists():
        parser.error(f"{options.shared} lacks the evaluation data; name its folder with --shared")
    options.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.shared.resolve(), options.work.resolve())
    for name in options.parts or [name for name in PARTS if not name.endswith("_weights")]:
        text = json.dumps(PARTS[name](bench), indent=1)
        (options.work / f"{name}.json").write_text(text)
        brief = json.loads(
            text,
            parse_float=lambda number: round(float(number), 4),
            object_hook=lambda row: {key: row[key] for key in row if key != "each"},
        )
        print(json.dumps({name: brief}, indent=1), flush=True)


main()
