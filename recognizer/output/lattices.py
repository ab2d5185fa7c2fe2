"""A folder of lattices."""

from collections.abc import Sequence
from pathlib import Path

from adaptation.support.files import atomic_file
from recognizer.lattice.slf import write_slf
from recognizer.system import System


def write_lattices(systems: Sequence[System], folder: Path, name: str) -> None:
    """A folder for each system, with a file for each segment."""
    for place, system in enumerate(systems, 1):
        for number in range(len(system.networks)):
            with atomic_file(folder / f"{place}-{system.engine.name}" / f"{number + 1:05}.slf") as draft:
                draft.write_bytes(write_slf(system.lattice(number), f"{name}-{number + 1}").encode())
