import json
import random
from itertools import pairwise

import pytest
from hypothesis import given, strategies

from api.service.access import User
from api.service.editing.history import editing
from api.service.editing.renewal import renew
from api.service.editing.text import merge_words
from api.service.lines import recognized
from recognizer.transcript import Transcript, Word
from storage import lectures
from tests.api.harness import token_in


class Editor:
    """One browser's view of the transcript, kept up to date as the page's script does."""

    def __init__(self, service):
        self.service, self.client = service, service.browser()
        link = service.get(service.lecture)["link"]
        self.recording = service.get(f"{service.lecture}/recordings")["items"][0]["id"]
        self.base, self.csrf = f"{link}/recordings/{self.recording}", token_in(self.client.get(link))
        self.known, self.state = {}, {"revision": 0}
        self.take(self.client.get(f"{self.base}/edits").json())

    def take(self, state):
        kept = {} if state["whole"] else {key: line for key, line in self.known.items() if key not in state["removed"]}
        self.known, self.state = kept | {line["number"]: line for line in state["lines"]}, state

    def refresh(self):
        self.take(self.client.get(f"{self.base}/edits?since={self.state['revision']}").json())

    @property
    def lines(self):
        return sorted(self.known.values(), key=lambda line: line["order"])

    @property
    def shape(self):
        return [[line[name] for name in ("number", "start", "end", "text", "speaker")] for line in self.lines]

    def do(self, what, line=None, status=200, **fields):
        fields |= {"number": line["number"]} if line else {}
        fields |= {"revision": line["revision"]} if what in ("split", "merge", "retime") else {}
        command = json.dumps({"do": what} | fields)
        reply = self.client.post(
            f"{self.base}/edits?since={self.state['revision']}", data={"csrf": self.csrf, "command": command}
        )
        assert status in (reply.status_code, None) and reply.status_code < 500, reply.text
        if reply.status_code == 200:
            self.take(reply.json())
        return reply.json()

    def retype(self, line, old, new, **more):
        return self.do("retype", line, base=line["text"], text=line["text"].replace(old, new), **more)


def exported(service, kind="txt"):
    return " ".join(service.api.get(f"{service.lecture}/transcript?format={kind}").text.split())


def test_two_people_in_one_line_lose_nothing(ready):
    first, second = Editor(ready), Editor(ready)
    line = first.lines[0]
    first.retype(line, "Today", "Now")
    second.retype(line, "light", "sunlight")
    assert "Now we look" in exported(ready) and "capture sunlight" in exported(ready)
    assert "“Now we look" in second.retype(line, "Today", "Here", status=409)["detail"]
    first.do("merge", first.lines[0], status=409)
    first.refresh()
    assert first.shape == second.shape and [edit["revision"] for edit in first.state["history"]] == [2, 1]


@given(strategies.lists(strategies.integers(0, 11), min_size=2, max_size=2, unique=True))
def test_changes_to_words_apart_are_merged(places):
    base = [f"w{number}" for number in range(12)]
    ours, theirs, both = (
        ["new" + word if at in chosen else word for at, word in enumerate(base)]
        for chosen in (places[:1], places[1:], places)
    )
    assert merge_words(base, ours, theirs) == both and merge_words(base, ours, ours) == ours


def test_splitting_merging_and_retiming_reach_the_captions_and_mark_broken_limits(ready):
    editor = Editor(ready)
    text, (first, second, *_) = exported(ready), editor.lines
    editor.do("split", first, at=1)
    assert [line["number"] for line in editor.lines[:3]] == [1, len(editor.lines), 2] and exported(ready) == text
    assert editor.lines[0]["text"] == "Today" and editor.lines[0]["faults"] == ["under a second"]
    assert not editor.lines[1]["corrected"] and editor.lines[1]["start"] == pytest.approx(first["times"][1], abs=0.11)
    editor.do("retime", editor.lines[0], start=0, end=1.25)
    assert editor.lines[1]["start"] == 1.25 and "00:00:00.000 --> 00:00:01.250" in exported(ready, "vtt")
    editor.do("retime", editor.lines[0], start=0, end=second["end"], status=422)
    for _ in range(4):
        editor.do("merge", editor.lines[0])
    assert {"over two lines", "over seven seconds"} <= set(editor.lines[0]["faults"]) and exported(ready) == text
    editor.do("split", editor.lines[0], at=0, status=422)
    editor.do("merge", editor.lines[-1], status=422)


def test_speakers_are_named_reassigned_and_merged(ready):
    editor = Editor(ready)
    editor.do("reassign", editor.lines[1], speaker=2)
    editor.do("name", speaker=2, name="A <b>guest</b>")
    assert "<v Speaker 1>" in (captions := exported(ready, "vtt")) and "<v A &lt;b&gt;guest" in captions
    editor.do("merge speakers", speaker=1, into=2)
    assert {line["speaker"] for line in editor.lines} == {2}


@pytest.mark.parametrize("seed", range(3))
def test_any_edits_are_undone_to_the_start_and_both_editors_see_the_same(ready, seed):
    rng, editor, watcher = random.Random(seed), Editor(ready), Editor(ready)
    start, captions, edits = editor.shape, exported(ready, "vtt"), []
    for _ in range(25):
        line = rng.choice(editor.lines)
        what, fields = rng.choice([
            ("split", {"at": rng.randrange(1, 6)}), ("merge", {}), ("reassign", {"speaker": rng.randrange(1, 4)}),
            ("retime", {"start": line["start"] + rng.random() / 2, "end": line["end"] + rng.random()}),
            ("retype", {"base": line["text"], "text": rng.choice(["", line["text"][5:], "new words " + line["text"]])}),
        ])  # fmt: skip
        edits.append(editor.do(what, line, status=None, **fields).get("edit"))
        assert all(one["start"] < one["end"] <= other["start"] for one, other in pairwise(editor.lines))
    watcher.refresh()
    assert watcher.shape == editor.shape != start and exported(ready, "srt")
    for edit in filter(None, reversed(edits)):
        editor.do("undo", revision=edit)
    assert editor.shape == start and exported(ready, "vtt") == captions


def test_undoing_does_not_overwrite_a_later_change(ready):
    editor = Editor(ready)
    edit = editor.retype(editor.lines[0], "Today", "Now")["edit"]
    editor.retype(editor.lines[0], "light", "sunlight")
    assert "Undo the later change first" in editor.do("undo", revision=edit, status=409)["detail"]


def test_replacing_takes_plain_text_and_reaches_search(ready):
    address = f"{ready.lecture}/recordings/{Editor(ready).recording}/replace"
    assert ready.api.post(address, json={"find": "l.ght", "with": "x"}).json() == {"replaced": 0}
    count = exported(ready).count("light")
    assert ready.api.post(address, json={"find": "light", "with": r"\1 zzglow"}).json() == {"replaced": count}
    assert exported(ready).count(r"\1 zzglow") == count == len(ready.get("/search?q=zzglow")["items"])
    assert ready.api.post(address, json={"find": " ", "with": "x"}).status_code == 422


def test_transcribing_again_keeps_every_edit_even_one_made_meanwhile(ready):
    editor = Editor(ready)
    editor.retype(editor.lines[0], "Today", "Now")
    editor.do("split", editor.lines[2], at=2)
    editor.do("name", speaker=1, name="The lecturer")
    assert ready.api.post(f"{ready.lecture}/recordings/{editor.recording}/transcribe").json()["state"] == "ready"
    editor.retype(editor.lines[-1], " ", " zzlate ")
    text, edited = exported(ready), [editor.shape[at] for at in (0, 2, 3, -1)]
    ready.work()
    editor.refresh()
    assert (
        exported(ready) == text
        and all(line in editor.shape for line in edited)
        and editor.state["names"] == ["The lecturer"]
    )


def test_a_new_transcription_with_other_words_and_times_replaces_only_what_nobody_edited(ready):
    editor = Editor(ready)
    editor.retype(editor.lines[1], editor.lines[1]["text"], "What a person typed.")
    with editing(ready.service, User("operator", "test"), ready.lecture[-20:], editor.recording) as edit:
        old = [recognized(line) for line in lectures.lines(edit.session, edit.recording)]
        words = [Word(word.text.upper(), word.start + 0.3, word.end + 0.3) for line in old for word in line]
        renew(edit, Transcript(tuple(words), 31))
    texts = [" ".join(word.text.upper() for word in line) for line in old]
    assert exported(ready) == " ".join([texts[0], "What a person typed.", *texts[2:]])
    editor.refresh()
    assert all(one["end"] <= other["start"] for one, other in pairwise(editor.lines))
    editor.do("undo", revision=editor.state["revision"])
    assert exported(ready).startswith("Today we look")
