"""How much sound a recording may unpack to. A file of a few kilobytes can stand for weeks of silence."""

from pathlib import Path

from adaptation.errors import PrelectError
from recognizer.transcript import Seconds

_HOUR = 3600
LONGEST: Seconds = 24 * _HOUR
MOST_SOUND: Seconds = 200 * _HOUR  # of all channels together
MOST_GAPS: Seconds = 4 * _HOUR  # of all the jumps in a file's timestamps together


def check_length(path: Path, seconds: Seconds, channels: int, gaps: Seconds) -> None:
    if gaps > MOST_GAPS:
        raise PrelectError(
            f"{path} has over {MOST_GAPS / _HOUR:.0f} hours of gaps in its timestamps; "
            "export the recording again, or cut it at its breaks"
        )
    if seconds > LONGEST:
        raise PrelectError(f"{path} is over the limit of {LONGEST / _HOUR:.0f} hours; split it")
    check_sum(str(path), seconds * channels)


def check_sum(name: str, seconds: Seconds) -> None:
    if seconds > MOST_SOUND:
        raise PrelectError(
            f"{name} has over {MOST_SOUND / _HOUR:.0f} hours of sound in all its channels; "
            "split it, or mix the channels down"
        )
