"""The styles of runs of text in Open XML and OpenDocument."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from adaptation.readers.office.xml_text import attribute, local
from adaptation.readers.styles import Script, from_symbol_font, is_symbol_font, styled

_SCRIPTS = {"superscript": Script.RAISED, "subscript": Script.LOWERED, "sup": Script.RAISED, "sub": Script.LOWERED}


def script_at(offset: str) -> Script:
    """From a baseline's offset, such as `30000`, `-25%` or `super 58%`."""
    if re.match(r"sub|-[0.]*[1-9]", offset):
        return Script.LOWERED
    return Script.RAISED if re.match(r"super|[0.]*[1-9]", offset) else Script.NORMAL


def openxml_style(element: Any, text: str) -> str:
    name = local(element)
    if name == "noBreakHyphen":
        return "-"
    if name == "sym" and re.fullmatch("[0-9A-Fa-f]{2,4}", code := attribute(element, "char")):  # Word's
        return from_symbol_font(chr(0xF000 | int(code[-2:], 16))) if is_symbol_font(attribute(element, "font")) else " "
    if name in _SCRIPTS:  # in an equation
        return styled(text, _SCRIPTS[name])
    if name != "r":
        return text
    script, fonts = Script.NORMAL, {}
    for properties in element.iterfind("{*}rPr"):
        script = script_at(properties.get("baseline", ""))
        for setting in properties:
            if local(setting) == "vertAlign":
                script = _SCRIPTS.get(attribute(setting, "val"), script)
            fonts[local(setting)] = attribute(setting, "typeface") or attribute(setting, "ascii")
    font = fonts.get("latin") or fonts.get("rFonts") or ""
    # Private-use characters are drawn in the run's symbol font, which is Symbol unless it says otherwise.
    if is_symbol_font(fonts.get("sym") or "Symbol") and "dings" not in font:
        text = from_symbol_font(text, plain_letters=False)
    return styled(from_symbol_font(text) if is_symbol_font(font) else text, script)


def opendocument_style(roots: Iterable[Any]) -> Callable[[Any, str], str]:
    """Styles are named. These parts define them."""
    defined = {
        attribute(properties.getparent(), "name"): properties
        for root in roots
        for properties in root.iter("{*}text-properties")
    }

    def style(element: Any, text: str) -> str:
        if local(element) == "s" and attribute(element, "c"):
            return "  "
        properties = defined.get(attribute(element, "style-name")) if local(element) == "span" else None
        if properties is None:
            return text
        font = attribute(properties, "font-name") or attribute(properties, "font-family")
        if "dings" not in font:
            text = from_symbol_font(text, plain_letters=is_symbol_font(font.rstrip("0123456789")))
        return styled(text, script_at(attribute(properties, "text-position")))

    return style
