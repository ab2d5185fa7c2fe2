import io

import numpy as np
import pytest
from hypothesis import given, settings, strategies
from PIL import Image

from adaptation.readers import read_document
from adaptation.readers.video.screens import find_screens
from benchmarks.videos import render
from tests.builders import media, screen
from tests.voices import silence

SLIDES = [
    ("Light reactions", "Water is split at photosystem two", "Oxygen leaves the leaf"),
    ("The Calvin cycle", "Carbon is fixed in the stroma", "Sugar is made from triose"),
    ("Coping with sun", "Carotenoids quench the excess", "Heat is given off safely"),
]


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """The second slide is built up, and the first comes again."""
    plan = [(0, 6), (1, 8), (0, 4), (2, 6)]
    return render([screen(*lines) for lines in SLIDES], plan, tmp_path_factory.mktemp("video") / "lecture.mp4", rate=4)


def test_each_distinct_screen_is_read_once_with_its_times_and_a_thumbnail(video, prelect, tmp_path):
    document = read_document(video)
    assert [tuple(page.split("\n\n")) for page in document.pages] == SLIDES
    shown = [np.ravel(thumbnail.shown).tolist() for thumbnail in document.thumbnails]
    assert shown == [pytest.approx(times, abs=1.1) for times in ([0, 6, 14, 18], [6, 14], [18, 24])]
    assert Image.open(io.BytesIO(document.thumbnails[1].jpeg)).size == (960, 540)
    assert "--- slide 1 (at 0:00, 0:14) ---" in prelect("extract", video, "--thumbnails", tmp_path / "small").out
    assert len(list((tmp_path / "small").iterdir())) == 3


def test_sound_alone_a_blank_video_and_a_damaged_one_are_refused(video, prelect, tmp_path):
    assert prelect("extract", media(tmp_path / "a.wav", silence(1))).refused("sound but no picture")
    blank = render([np.full((720, 1280, 3), 255, np.uint8)], [(0, 2)], tmp_path / "blank.mp4", rate=2)
    assert prelect("extract", blank).refused("has no text")
    (tmp_path / "cut.mp4").write_bytes(video.read_bytes()[:3000])
    assert prelect("extract", tmp_path / "cut.mp4").refused("damaged")


@settings(max_examples=15)
@given(
    strategies.lists(strategies.tuples(strategies.integers(0, 3), strategies.integers(3, 12)), min_size=1, max_size=8)
)
def test_screens_are_found_whatever_their_order_despite_noise_a_pointer_and_an_inset(plan):
    rng = np.random.default_rng(0)
    slides = np.full((4, 90, 160), 240, np.uint8)
    slides[:, 8:60:6, 10:120] = rng.choice([40, 240], (4, 9, 110))
    order = np.repeat(*zip(*plan, strict=True))
    samples = slides[order] + rng.integers(0, 6, (len(order), 90, 160), np.uint8)
    samples[:, 68:, 130:] = rng.integers(0, 255, (len(order), 22, 30))
    for sample, (row, column) in zip(samples, rng.integers(0, 60, (len(order), 2)), strict=True):
        sample[row : row + 3, 2 * column : 2 * column + 2] = 0
    screens = find_screens(np.arange(len(order) + 1.0), samples)
    if len(order) >= 8:  # an inset is known by its moving for a while
        assert [order[int(each.time)] for each in screens] == list(dict.fromkeys(order))
        assert all(
            set(order[int(start) : int(end)]) == {order[int(each.time)]}
            for each in screens
            for start, end in each.shown
        )
    assert sum(each.seconds for each in screens) <= len(order)
