"""Argument parsing with one-line errors, and options that fall back on `PRELECT_*` variables."""

import argparse
import math
import os
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, Protocol

from adaptation.errors import PrelectError
from api.cli.console import Console

Options = argparse.Namespace
_LISTS = (
    "sources",
    "urls",
    "allow_networks",
    "engines",
    "steps_on",
    "steps_off",
    "backgrounds",
    "trusted_proxies",
    "operators",
    "translators",
    "translate_to",
)  # their variables hold several values, parted by spaces


class Commands(Protocol):
    """What `add_subparsers` gives."""

    def add_parser(self, name: str, *, help: str, description: str = ...) -> "Parser": ...


class Parser(argparse.ArgumentParser):
    def __init__(self, **arguments: Any) -> None:
        super().__init__(allow_abbrev=False, **arguments)  # a later flag must not break an abbreviation in a script
        self._variables: dict[str, argparse.Action] = {}
        self._repeatable: set[argparse.Action] = set()
        self.ignores_blanks = False  # whether an empty argument that no option takes is passed over

    def error(self, message: str) -> NoReturn:
        raise PrelectError(f"{message}; see `{self.prog} --help`")

    def commands(self) -> Commands:
        return self.add_subparsers(metavar="COMMAND", required=True)

    def setting(self, flag: str, **arguments: Any) -> None:
        """An option that, when absent, is read from its variable: `--max-time` from `PRELECT_MAX_TIME`."""
        action = self.add_argument(flag, **arguments)
        self._variables["PRELECT_" + flag.removeprefix("--").replace("-", "_").upper()] = action
        if arguments.get("action") == "append":
            self._repeatable.add(action)

    def switch(self, flag: str, summary: str) -> None:
        """A flag without a value; its variable says yes or no."""
        self.setting(flag, action="store_const", const=True, help=summary)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        options, rest = super().parse_known_args(args, namespace)
        for name, action in self._variables.items():
            if getattr(options, action.dest) is None and (text := os.environ.get(name, "").strip()):
                convert = action.type if callable(action.type) else _yes_or_no if action.const else str
                try:
                    values = [convert(part) for part in _values(action.dest, text)]
                    setattr(options, action.dest, values if action in self._repeatable else values[0])
                except (ValueError, argparse.ArgumentTypeError) as error:
                    raise PrelectError(f"{name}: {error}; correct or unset the variable") from None
        return options, [argument for argument in rest if argument.strip() or not self.ignores_blanks]


class Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"prelect {version('prelect')}")
        parser.exit()


def command(commands: Commands, name: str, summary: str, run: Callable[[Options, Console], None]) -> Parser:
    parser = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    parser.set_defaults(run=run)
    return parser


def group(commands: Commands, name: str, summary: str) -> Commands:
    return commands.add_parser(name, help=summary).commands()


def _values(name: str, text: str) -> list[str]:
    """One Whisper folder needs no quotes, even with spaces in its path."""
    one = name not in _LISTS or (text.startswith("whisper:") and Path(text.removeprefix("whisper:")).is_dir())
    return [text] if one else shlex.split(text)


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ValueError(f"{text!r} is neither yes nor no")
    return text.lower() in ("1", "true", "yes", "on")


def positive(text: str) -> int:
    if not text.strip().isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def amount(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 up")


def amounts(text: str) -> tuple[float, ...]:
    return tuple(map(amount, text.split(",")))
