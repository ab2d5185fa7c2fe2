"""Finding a video's distinct screens, despite a camera inset, a pointer, and slides that build up step by step."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from adaptation.support.arrays import Floats, Mask

_CHANGE = 14  # grey levels; compression alone stays below this
_INK = 22  # grey levels by which text stands out from its surroundings
_POINTER = 7  # a changed patch of no more pixels across is a pointer
_LEAST_CHANGE = 12  # pixels in the larger patches
_CHUNK, _CONTEXT = 60, 120  # samples that share one inset, and those on either side that it is judged by
_RESTLESS = 0.06  # the share of samples in which an inset's pixels change twice running
_LOCAL = 0.35  # of the screen; more is a change of slide, or scrolling
_LEAST_SECONDS = 1.5  # shorter stills are transitions


@dataclass(frozen=True, eq=False)
class Screen:
    time: float  # of the sample to read
    shown: tuple[tuple[float, float], ...]
    picture: Any
    ink: Mask
    inset: Mask

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.shown)


def find_screens(times: Floats, samples: Any) -> list[Screen]:
    """In the order in which they first appear. `times` has the video's end after those of the samples."""
    built: list[Screen] = []
    for still in _stills(times, samples):
        if built and still.shown[0][0] - built[-1].shown[0][1] < 2 * _LEAST_SECONDS and _holds(still, built[-1]):
            still = replace(still, shown=((built.pop().shown[0][0], still.shown[0][1]),))
        built.append(still)
    screens: list[Screen] = []
    for screen in built:
        for place, earlier in enumerate(screens):
            if _holds(earlier, screen):
                screens[place] = replace(earlier, shown=earlier.shown + screen.shown)
                break
            if _holds(screen, earlier) and 2 * earlier.ink.sum() > screen.ink.sum():
                screens[place] = replace(screen, shown=earlier.shown + screen.shown)
                break
        else:
            screens.append(screen)
    return screens


def _stills(times: Floats, samples: Any) -> list[Screen]:
    """The stretches in which nothing changes but the inset and the pointer. Blank ones are left out."""
    insets = [_inset(samples[max(0, at - _CONTEXT) : at + _CHUNK + _CONTEXT]) for at in range(0, len(samples), _CHUNK)]
    starts = [0]
    for place in range(1, len(samples)):
        if _is_much(_changed(samples[starts[-1]], samples[place]) & ~insets[place // _CHUNK]):
            starts.append(place)
    stills = []
    for start, end in zip(starts, [*starts[1:], len(samples)], strict=True):
        middle = (start + end) // 2
        if times[end] - times[start] >= min(_LEAST_SECONDS, times[-1] / 2):
            picture, inset = samples[middle], insets[middle // _CHUNK]
            ink = _changed(picture, ndimage.median_filter(picture, 9), _INK) & ~inset
            if _is_much(ink):
                shown = ((round(float(times[start]), 2), round(float(times[end]), 2)),)
                stills.append(Screen(float(times[middle]), shown, picture, ink, inset))
    return stills


def _changed(first: Any, second: Any, least: int = _CHANGE) -> Mask:
    return np.asarray(np.maximum(first, second) - np.minimum(first, second) > least)


def _inset(samples: Any) -> Mask:
    """The boxes in which something keeps moving. A slide changes once and then stands, and a camera's picture never."""
    changes = _changed(samples[:-1], samples[1:])
    changes[changes.mean(axis=(1, 2)) > _LOCAL] = False
    near = ndimage.maximum_filter(changes, (1, 5, 5))
    twice = (near[:-1] & near[1:]).sum(axis=0)
    inset = np.zeros(samples.shape[1:], bool)
    patches, _ = ndimage.label(ndimage.maximum_filter(twice > max(3, _RESTLESS * len(changes)), 7))
    for box in ndimage.find_objects(patches):
        if inset[box].size < _LOCAL * inset.size:
            inset[box] = True
    return inset


def _is_much(marked: Mask) -> bool:
    """Whether these pixels are more than specks and pointers."""
    count = int(np.count_nonzero(marked))
    if count < _LEAST_CHANGE or count > 4 * _POINTER**2:
        return count >= _LEAST_CHANGE
    patches, _ = ndimage.label(ndimage.maximum_filter1d(marked, 3, axis=1), np.ones((3, 3)))
    boxes = ndimage.find_objects(patches)
    return sum(int(marked[box].sum()) for box in boxes if max(marked[box].shape) > _POINTER + 2) >= _LEAST_CHANGE


def _holds(whole: Screen, part: Screen) -> bool:
    """Whether all that is drawn on the one screen is on the other too."""
    return not _is_much(part.ink & ~whole.inset & _changed(whole.picture, part.picture, _INK))
