from contextlib import ExitStack
from itertools import pairwise

import numpy as np
import pytest

from adaptation import PrelectError
from recognizer import Plan, transcribe
from recognizer.audio import limits
from recognizer.audio.media import Recording
from recognizer.audio.segments import Segmentation, speech_segments
from recognizer.audio.speech import Speech
from tests.builders import media, music, several_tracks, with_gaps
from tests.paths import EXAMPLES

TONE = 0.3 * np.sin(2 * np.pi * 440 * np.arange(48_000) / 16_000)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.wav", {"rate": 44_100, "layout": "stereo"}),
        ("b.wav", {"rate": 8000, "codec": "pcm_u8"}),
        ("c.wav", {"rate": 48_000, "layout": "7.1"}),
        ("a.flac", {"codec": "flac", "rate": 96_000}),
        ("a.mp3", {"codec": "libmp3lame", "rate": 22_050}),
        ("a.mp4", {"codec": "aac", "rate": 48_000, "layout": "stereo", "video": True}),
        ("a.mkv", {"codec": "libopus", "rate": 48_000, "video": True}),
    ],
)
def test_common_formats_give_the_same_sound(tmp_path, name, options):
    path = media(tmp_path / name, TONE, **options).rename(tmp_path / "upload: no suffix")
    recording = Recording(path)
    samples = np.concatenate(list(recording.blocks()))
    assert recording.decoded == len(samples) / 16_000 == pytest.approx(3, abs=0.1)
    assert np.abs(np.fft.rfft(samples[8000:24_000])).argmax() == 440
    assert recording.warnings == []


def test_files_without_sound_are_refused(tmp_path):
    (tmp_path / "notes.mp3").write_text("These are my notes. " * 50)
    (tmp_path / "list").write_text(f"ffconcat version 1.0\nfile {media(tmp_path / 'other.wav', TONE).name}\n")
    media(tmp_path / "mute.mp4", None, video=True)
    for name, cause in [
        ("notes.mp3", "not audio"),
        ("list", "not audio"),
        ("mute.mp4", "no sound track"),
        ("gone.wav", "not exist"),
    ]:
        with pytest.raises(PrelectError, match=cause):
            list(Recording(tmp_path / name).blocks())


def test_a_truncated_file_gives_what_is_readable(tmp_path, speech):
    path = media(tmp_path / "a.flac", speech, "flac")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    recording = Recording(path)
    assert sum(map(len, recording.blocks())) == pytest.approx(len(speech) / 2, rel=0.15)
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize("loudness", [1, 0.01])
def test_segments_hold_all_the_speech_and_little_else(speech, loudness):
    silence = np.zeros(10 * 16_000, np.float32)
    audio = np.concatenate([silence, speech, silence, speech[:40_000]]) * np.float32(loudness)
    segments = list(speech_segments(np.array_split(audio, 7), Segmentation(longest=8, shortest=3)))
    assert all(first.end <= second.start + 1e-6 for first, second in pairwise(segments))
    assert max(segment.duration for segment in segments) <= 8.3
    assert segments[0].start == pytest.approx(10, abs=0.5)
    assert sum(segment.duration for segment in segments) == pytest.approx(len(speech) / 16_000 + 2.5, abs=1.5)
    assert sum((segment.samples**2).sum() for segment in segments) > 0.999 * (audio**2).sum()
    for segment in segments:
        start = round(segment.start * 16_000)
        assert (segment.samples == np.pad(audio, (0, 512))[start : start + len(segment.samples)]).all()


def test_shortened_pauses_keep_the_clock(tmp_path, speech):
    audio = np.concatenate([speech[:45_000], np.zeros(64_000, np.float32), speech[45_000:110_000]])
    with ExitStack() as stack:
        recording, segmentation = (
            Recording(media(tmp_path / "a.wav", audio)),
            Segmentation(long_pause=8, kept_pause=0.8),
        )
        (utterance,) = Speech.listen([recording], "array", segmentation, stack, print).utterances
        segment = utterance.load()
    assert segment.duration < len(audio) / 16_000 - 3 < segment.end - 2.5
    late = round(segment.clock(5) * 16_000)
    assert segment.samples[80_000:88_000] == pytest.approx(audio[late : late + 8000], abs=1e-3)


def test_no_cut_falls_inside_a_word(speech):
    words = transcribe(EXAMPLES / "recording.opus", engine="sphinx", plan=Plan(passes=1)).words
    cuts = [segment.end for segment in speech_segments([speech], Segmentation(longest=8, shortest=3))]
    assert len(cuts) > 3 and not any(word.start + 0.05 < cut < word.end - 0.05 for word in words for cut in cuts)


@pytest.mark.parametrize("starts", [range(0, 90 * 3600, 3 * 3600), range(0, 5 * 3600, 40)])
def test_gaps_are_limited_in_sum_before_they_are_filled(tmp_path, starts):
    filled = 0
    with pytest.raises(PrelectError, match="hours of gaps"):
        for block in Recording(with_gaps(tmp_path / "a.mka", starts)).blocks():
            filled += len(block) / 16_000
    assert filled < 100


def test_a_break_keeps_the_later_times_and_one_wild_jump_is_passed_over(tmp_path):
    for starts, seconds in (([0, 600, 600.1], 600.2), ([0, 0.1, 100 * 3600], 0.3)):
        recording = Recording(with_gaps(tmp_path / "a.mka", starts))
        assert sum(map(len, recording.blocks())) / 16_000 == pytest.approx(seconds, abs=0.05)


def test_length_and_channels_are_limited(tmp_path, monkeypatch):
    slow = media(tmp_path / "slow.wav", np.zeros(160_000))
    header = bytearray(slow.read_bytes())
    header[24:32] = (1).to_bytes(4, "little") + (2).to_bytes(4, "little")  # one sample a second
    slow.write_bytes(header)
    with pytest.raises(PrelectError, match="limit of 24 hours"):
        Recording(slow)
    monkeypatch.setattr(limits, "MOST_SOUND", 10)
    with pytest.raises(PrelectError, match="in all its channels"):
        Recording(media(tmp_path / "wide.wav", TONE, layout="7.1"))
    with pytest.raises(PrelectError, match="the event has over"):
        transcribe([media(tmp_path / f"{number}.wav", TONE) for number in range(4)])


def test_the_track_with_the_speech_is_used_unless_another_is_chosen(tmp_path, speech):
    desktop = np.concatenate([speech[-30_000:], music(7)])  # a short clip was played
    path = several_tracks(tmp_path / "screen.mp4", desktop, np.zeros(142_000), speech[:142_000])
    found = transcribe(path)
    assert found.text.startswith("Today we") and "track 3 was used" in found.warnings[0]
    chosen = transcribe(path, track=1)
    assert "heat" in chosen.text and chosen.warnings == ()
    with pytest.raises(PrelectError, match="from 1 to 3"):
        transcribe(path, track=4)
