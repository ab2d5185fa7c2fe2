"""Telling a text's encoding from its bytes."""

import codecs
import math
import re
from collections import defaultdict
from functools import cache

import charset_normalizer

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN = ("cp1252", "mac_roman", "cp850", "iso8859_15")  # the first wins a tie
_SMALL = "äöüßéèêëàâçîïôûùœáíóúñãõåøæ"
# A character outside ASCII, in a place where Western text would have it.
_AT_HOME = re.compile(
    rf"(?<![^\W\d_a-zA-Z]{{2}})[{_SMALL}](?![A-Z])|(?<![a-z])[ÄÖÜÉÈÊÀÂÇÎÔŒÁÍÓÚÑÅØ]|(?<=\w)’|(?<!\w)[“„‘«»¿¡µ]"
    r"|[”“’»«…°®©™²³](?![a-zà-ÿ])|(?<![^\W\d])[€£§•·×±½](?![^\W\d])|[–—\xa0]"
)
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19\x1c-\x1f]")
_DECLARATION = re.compile(
    rb"(?:<meta\s[^>]*?charset\s*=|<\?xml\s[^>]*?encoding\s*=|\\usepackage\[(?=[\w-]+\]\{inputenc)|-\*-.*?coding:"
    rb"|%\s*!TeX encoding\s*=)\s*[\"']?([\w-]+)",
    re.IGNORECASE,
)
_LABELS = {"ansinew": "cp1252", "applemac": "mac_roman", "mac-roman": "mac_roman", "windows-874": "cp874"}
_SUPERSETS = {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gbk", "shift_jis": "cp932", "euc_kr": "cp949"}
_SCRIPTS = {
    "gbk": ("zh",),
    "cp950": ("zh", "ja"),  # wordfreq has traditional characters only as Japanese
    "cp932": ("ja",),
    "cp949": ("ko",),
    "cp1251": ("ru", "uk"),
    "cp1253": ("el",),
}
_SHORT = 200  # bytes outside ASCII; with more, charset-normalizer is reliable
_SAMPLE = 1 << 20
ERRORS = "prelect-cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Stray bytes in UTF-8 text were nearly always pasted from Windows."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(ERRORS, _as_cp1252)


def declared_encoding(data: bytes) -> str | None:
    """What an HTML, XML or LaTeX file, or an editor's comment, says that its encoding is."""
    found = _DECLARATION.search(data[:8192])
    return found[1].decode() if found else None


def detect_encoding(data: bytes, declared: str | None = None) -> str | None:
    """The codec for text that starts with these bytes, or None if they are not text.

    What the bytes show outranks a declaration, since servers and editors often declare the wrong thing.
    """
    sample = data[:_SAMPLE]
    marked = next((name for mark, name in _MARKS if sample.startswith(mark)), None)
    encoding = marked or _wide(sample) or _narrow(sample, declared)
    text = sample.decode(encoding, "replace").rstrip("\0")
    return None if len(_CONTROL.findall(text)) > len(text) / 100 + 1 else encoding


def _wide(sample: bytes) -> str | None:
    """UTF-16 or UTF-32 without a byte-order mark, by where the zero bytes stand."""
    zeros = [sample[start::4].count(0) > len(sample) / 8 for start in range(4)]
    patterns = {
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
    }
    return patterns.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _narrow(sample: bytes, declared: str | None) -> str:
    if sample.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample, final=len(sample) < _SAMPLE)
    codec = _legacy_codec(declared)
    # In an East Asian code page, many pairs of bytes are valid UTF-8 by chance.
    if (2 if codec in (None, "cp1252") else 5) * text.count("\ufffd") <= len(re.findall(r"[^\0-\x7f]", text)):
        return "utf-8"
    if codec and codec != "cp1252":
        return codec
    fits = {name: len(_AT_HOME.findall(sample.decode(name, "replace"))) for name in _WESTERN}
    best = max(fits, key=fits.__getitem__)
    if codec and fits[best] <= fits[codec] + 2:  # Latin-1 is often declared by default, so clear evidence outranks it
        return codec
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    if foreign < _SHORT and (other := _other_script(sample)):
        return other
    if fits[best] >= 0.7 * foreign or foreign < 12:
        return best
    guess = charset_normalizer.from_bytes(sample).best()
    return guess.encoding if guess else best


def _other_script(sample: bytes) -> str | None:
    """For a few words in a script that is not Latin: the code page that makes the commonest letters of them."""
    runs = re.findall(rb"[\x81-\xfe]{3,}", sample)
    if 2 * sum(map(len, runs)) < len(re.findall(rb"[\x80-\xff]", sample)) or not any(len(set(run)) > 2 for run in runs):
        return None
    scores = {}
    for codec, codes in _SCRIPTS.items():
        letters = re.findall(r"[^\0-\x7f]", sample.decode(codec, "replace").lower())
        shares = [max(_letter_shares(code).get(letter, 0) for code in codes) for letter in letters]
        if sum(share > 0 for share in shares) >= 0.75 * len(shares):
            scores[codec] = sum(math.log(max(share, 1e-7)) for share in shares)
    return max(scores, key=scores.__getitem__, default=None)


@cache
def _letter_shares(code: str) -> dict[str, float]:
    import wordfreq

    shares: defaultdict[str, float] = defaultdict(float)
    for word, share in wordfreq.get_frequency_dict(code, "small").items():
        for letter in word:
            shares[letter] += share
    total = sum(shares.values())
    return {letter: share / total for letter, share in shares.items()}


def _legacy_codec(name: str | None) -> str | None:
    name = _LABELS.get(name := (name or "").lower().removeprefix("x-"), name)
    try:
        b"ab".decode(name, "replace")
        codec = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return (
        None
        if codec.startswith(("utf", "ascii", "unicode", "raw", "punycode", "idna"))
        else _SUPERSETS.get(codec, codec)
    )


def decode(data: bytes, declared: str | None = None) -> str | None:
    """The text with `\\n` line ends, or None if the bytes are not text."""
    first_foreign = re.search(rb"[^\t-\x7f]", data)
    start = first_foreign.start() if first_foreign and first_foreign.start() > _SAMPLE // 2 else 0
    encoding = detect_encoding(data[start : start + _SAMPLE], declared)
    return (
        None
        if encoding is None
        else tidy(re.sub(r"\r+\n?" if b"\r\r\n" in data else r"\r\n?", "\n", data.decode(encoding, ERRORS)))
    )


def tidy(text: str) -> str:
    """Without the byte-order marks that joined files keep, DOS's end-of-file mark, and a terminal's colour codes."""
    return re.sub(r"\x1b\[[\d;]*m", "", text.replace("\ufeff", "").replace("\x1a", "").replace("\0", ""))
