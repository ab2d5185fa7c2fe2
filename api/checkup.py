"""What works on this machine, and how to get the rest. Only `online_findings` uses the network."""

import importlib.util
import os
import shutil
import tempfile
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from adaptation.collection.sources import open_sources
from adaptation.collection.web.client import Web
from adaptation.collection.web.contact import COST, is_contact
from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.guard import AddressGuard
from adaptation.collection.web.sites import Deadline
from adaptation.collection.web.transport import CERTIFICATE_VARIABLES
from adaptation.errors import PrelectError
from adaptation.support.files import cache_folder, packaged
from recognizer.engines import check_engines
from recognizer.engines.moonshine.files import find_model
from recognizer.weights import WEIGHTS
from recognizer.weights.installing import is_intact

_EXTRAS = {
    "ocr": ("rapidocr", "scans, figures and videos are not read"),
    "rescorer": ("llama_cpp", "--rescorer cannot be used"),
    "onnx-asr": ("onnx_asr", "Parakeet cannot give drafts"),
    "piper": ("piper", "translations are spoken only by espeak-ng"),
    "train": ("torch", "no voice can be trained"),
    "zim": ("libzim", "offline Wikipedias cannot be searched"),
    "cluster": ("celery", "the service runs on one machine only"),
}
_LEAST_ROOM = 2 << 30  # for the converted models, or a lecture model and a long recording's sound
_ONLINE_SECONDS = 60


@dataclass(frozen=True)
class Finding:
    """A `note` is something optional that is missing; a `fault` stops the usual commands."""

    state: Literal["ok", "note", "fault"]
    topic: str
    fact: str
    remedy: str = ""


def engine_findings(specs: Sequence[str]) -> Iterator[Finding]:
    """Of the built-in engines, and of those named."""
    for name, libraries in (
        ("moonshine", "onnxruntime av kenlm"),
        ("whisper", "ctranslate2"),
        ("sphinx", "pocketsphinx"),
    ):
        try:
            for library in libraries.split():
                import_module(library)
            yield Finding("ok", "engine", _describe(name))
        except PrelectError as error:
            yield _failed("engine", error)
        except (ImportError, OSError) as error:
            yield Finding("fault", "engine", f"{name} cannot load a library ({error})", "install Prelect again")
    for spec in specs:
        try:
            check_engines([spec])
            yield Finding("ok", "engine", f"{spec.partition(':')[0]}, as named, is usable")
        except PrelectError as error:
            yield _failed("engine", error)


def _describe(engine: str) -> str:
    if engine == "moonshine":
        return f"moonshine {find_model()[0]}, for English"
    if engine == "sphinx":
        packaged("pocketsphinx", "model/en-us/en-us.lm.bin")
        return "sphinx, for English"
    return "whisper, for other languages; name its weights with --engine whisper:MODEL"


def _failed(topic: str, error: PrelectError) -> Finding:
    cause, _, remedy = str(error).partition("; ")
    return Finding("fault", topic, cause, remedy)


def weight_findings() -> Iterator[Finding]:
    for weights in WEIGHTS.values():
        remedy = f"prelect models install {weights.name}"
        if not weights.find():
            yield Finding("note", "weights", f"{weights.purpose}, is not installed", remedy)
        elif not is_intact(weights):
            yield Finding("fault", "weights", f"{weights.purpose}, is damaged", remedy)
        else:
            yield Finding("ok", "weights", f"{weights.purpose}, is installed")


def extra_findings() -> Iterator[Finding]:
    for extra, (module, loss) in _EXTRAS.items():
        if importlib.util.find_spec(module):
            yield Finding("ok", "extra", f"{extra} is installed")
        else:
            yield Finding("note", "extra", f"{extra} is not installed, so {loss}", f"pip install '.[{extra}]'")


def cache_finding() -> Finding:
    folder = cache_folder()
    try:
        with tempfile.TemporaryFile(dir=_existing(folder)):
            size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    except OSError as error:
        return Finding(
            "fault", "cache", f"{folder} cannot be written ({error.strerror})", "set PRELECT_CACHE to another"
        )
    return Finding("ok", "cache", f"{folder} holds {size / 1e6:,.0f} MB of installed and converted models")


def contact_finding(contact: str) -> Finding:
    if is_contact(contact):
        return Finding("ok", "contact", contact)
    return Finding("note", "contact", f"none is set. {COST}", "prelect doctor --contact you@example.edu")


def proxy_findings() -> Iterator[Finding]:
    """A proxy's password is never shown."""
    proxies = {scheme: url for scheme, url in urllib.request.getproxies().items() if scheme in ("http", "https", "all")}
    for scheme, url in proxies.items():
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            usable, shown = parts.scheme in ("http", "https") and parts.hostname, f"{parts.hostname}:{parts.port or 80}"
        except ValueError:
            usable, shown = False, ""
        if usable:
            yield Finding("ok", "proxy", f"{scheme} requests go through {shown}")
        else:
            yield Finding(
                "fault", "proxy", f"{scheme}_proxy is not usable", "write it as http://user:password@host:port"
            )
    if not proxies:
        yield Finding("ok", "proxy", "none is set; if your network needs one, set https_proxy and http_proxy")
    for name in CERTIFICATE_VARIABLES:
        if (path := os.environ.get(name)) and not Path(path).exists():
            yield Finding("fault", "proxy", f"{name} names a file that does not exist", "correct or unset it")


def disk_findings(data: Path | None) -> Iterator[Finding]:
    places = [
        (cache_folder(), "the cache", "PRELECT_CACHE"),
        (Path(tempfile.gettempdir()), "temporary files", "TMPDIR"),
    ]
    places.append((data, "the service's data", "--data") if data else (Path(), "this folder", "--out"))
    for folder, use, setting in places:
        free = shutil.disk_usage(_existing(folder)).free
        fact = f"{free / 1e9:,.1f} GB free for {use}"
        if free < _LEAST_ROOM:
            yield Finding("fault", "disk", fact, f"free some space, or point {setting} to another disk")
        else:
            yield Finding("ok", "disk", fact)


def _existing(folder: Path) -> Path:
    return next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())


def online_findings(specs: Sequence[str], contact: str, networks: Sequence[str]) -> Iterator[Finding]:
    """One search of each source, and one of its documents."""
    for spec in specs:
        with closing(Web(AddressGuard(networks), Deadline(_ONLINE_SECONDS), contact)) as web:
            try:
                sources = open_sources([spec], "en", web)
            except PrelectError as error:
                yield _failed("source", error)
                continue
            for source in sources:
                try:
                    for hit in source.search("osmosis", 0).hits[:1]:
                        source.fetch(hit)
                    yield Finding("ok", "source", f"{source.label} answers")
                except FetchError as error:
                    cause, _, remedy = str(error).partition("; ")
                    remedy = remedy or "check the network and the proxy, or use --source library:DIR"
                    yield Finding("fault", "source", f"{source.label}: {cause}", remedy)
