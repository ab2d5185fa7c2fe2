"""Whether a device can do what is asked of it, before any work is started."""

from collections.abc import Sequence
from pathlib import Path

from adaptation.errors import PrelectError
from recognizer import drafts, engines


def check_device(device: str, specs: Sequence[str], draft: Path | str | None) -> None:
    """Each recognizer that can use the device does, and the others stay on the processor."""
    if device not in engines.DEVICES:
        raise PrelectError(f"there is no device {device!r}; use {' or '.join(engines.DEVICES)}")
    if device == "cpu":
        return
    from recognizer.engines.whisper.devices import require_device

    require_device(device)
    if usable_device(device, specs, draft) != device:
        raise PrelectError(
            f"{specs[0].partition(':')[0]} runs on the processor only; leave out --device, "
            "or use it with --engine whisper:MODEL or a recognizer's --draft"
        )


def usable_device(wanted: str, specs: Sequence[str], draft: Path | str | None = None) -> str:
    """The processor, if none of these recognizers can use the wanted one."""
    kinds = [*map(engines.kind_of, specs), drafts.kind_of(draft or "")]
    return wanted if any(kind and wanted in kind.devices for kind in kinds) else "cpu"
