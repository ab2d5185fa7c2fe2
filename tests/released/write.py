"""Run with a release's own code: writes one of everything that users store, into the folder that is named."""

import json
import sys
from pathlib import Path

import adaptation
from adaptation import Settings, adapt, build_background, build_library
from recognizer import transcribe, write_transcript
from storage.backup import write_backup
from tests.api.harness import RECORDING, SLIDES, Harness
from tests.paths import EXAMPLES

READ = ["", "/vocabulary?view=decided", "/vocabulary?limit=30", "/documents", "/versions", "/recordings", "/transcript"]


def main(folder):
    assert Path(adaptation.__file__).is_relative_to(Path.cwd())
    build_library(folder / "library", [EXAMPLES / "library"])
    build_background(folder / "background", [EXAMPLES / "library/off-topic.txt"], order=2)
    settings = Settings(
        sources=[f"library:{folder / 'library'}"], backgrounds=[folder / "background"], vocabulary_size=3000
    )
    model = adapt([EXAMPLES / "slides.md"], folder / "model", settings)
    transcript = transcribe(EXAMPLES / "recording.opus", model, journal=folder / "journal")
    write_transcript(transcript, folder / "transcript.json")

    service = Harness(data=folder / "data", settings=settings)
    path = service.create(SLIDES, course="BIO 1", terms=["zeaxanthin"])
    service.api.post(f"{path}/recordings", files={"file": ("talk.opus", RECORDING)}).raise_for_status()
    service.work()
    service.decide(path, {"word": "stroma", "action": "remove"}).raise_for_status()
    answers = {route: service.api.get(path + route).raise_for_status().text for route in READ}
    facts = {"path": path, "key": service.api.headers["Authorization"], "answers": answers}
    (folder / "service.json").write_text(json.dumps(facts))
    write_backup(service.service.database, service.service.store, folder / "backup.tar")
    service.service.database.close()


main(Path(sys.argv[1]))
