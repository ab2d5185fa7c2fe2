"""Raised, lowered, spaced and Symbol text, from each kind of file to its spoken form."""

import json
import re
import subprocess
import unicodedata
from itertools import pairwise

import docx
import pptx
import pytest
from reportlab.pdfbase.pdfmetrics import stringWidth

from adaptation.readers import read_document
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from tests.builders import pdf, saved, zipped
from tests.paths import program

# Each run's style: "^" raised, "_" lowered, "S" in the Symbol font.
LINES = {
    "footnote letter": ([("Cells die by necroptosis", ""), ("b", "^")], "cells die by necroptosis"),
    "citations": ([("as shown for kinases", ""), ("12,14", "^"), (" today", "")], "as shown for kinases today"),
    "power of ten": ([("about 10", ""), ("9", "^"), (" cells", "")], "about ten to the ninth cells"),
    "ordinal": ([("the 3", ""), ("rd", "^"), (" phase", "")], "the third phase"),
    "formula": ([("dissolved CO", ""), ("2", "_"), (" escapes", "")], "dissolved co two escapes"),
    "symbol font": ([("the ", ""), ("b", "S"), ("-sheet folds", "")], "the beta sheet folds"),
}


def spoken(text, language="en"):
    return " ".join(Normalizer(profile_for(language)).words(text))


def as_pptx(runs):
    deck = pptx.Presentation()
    box = deck.slides.add_slide(deck.slide_layouts[6]).shapes.add_textbox(0, 0, 9_000_000, 900_000)
    for text, style in runs:
        run = box.text_frame.paragraphs[0].add_run()
        run.text, run.font.name = text, "Symbol" if style == "S" else "Arial"
        if style in ("^", "_"):
            run.font._element.set("baseline", "30000" if style == "^" else "-25000")
    return saved(deck)


def as_docx(runs):
    document = docx.Document()
    paragraph = document.add_paragraph()
    for text, style in runs:
        font = paragraph.add_run(text).font
        font.name = "Symbol" if style == "S" else "Arial"
        if style in ("^", "_"):
            setattr(font, "superscript" if style == "^" else "subscript", True)
    return saved(document)


def as_odt(runs):
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ODF_NAMES)
    looks = {"^": 'style:text-position="super 58%"', "_": 'style:text-position="-33% 58%"'}
    looks["S"] = 'style:font-name="Symbol"'
    styles = "".join(
        f'<style:style style:name="T{ord(name)}"><style:text-properties {look}/></style:style>'
        for name, look in looks.items()
    )
    spans = "".join(f'<text:span text:style-name="T{ord(s)}">{text}</text:span>' if s else text for text, s in runs)
    content = f"""<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>
        <office:body><office:text><text:p>{spans}</text:p></office:text></office:body></office:document-content>"""
    kind = "application/vnd.oasis.opendocument.text"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


ODF_NAMES = "office", "style", "text"


def as_html(runs):
    tags = {"^": "<sup>{}</sup>", "_": "<sub>{}</sub>", "S": '<font face="Symbol">{}</font>', "": "{}"}
    return "<html><body><p>" + "".join(tags[style].format(text) for text, style in runs)


def as_pdf(runs):
    def draw(canvas):
        line = canvas.beginText(50, 600)
        for text, style in runs:
            line.setFont("Symbol" if style == "S" else "Helvetica", 12 if style in ("^", "_") else 20)
            line.setRise({"^": 8, "_": -4}.get(style, 0))
            line.textOut(text.replace("b", "β") if style == "S" else text)
        canvas.drawText(line)

    return pdf(draw)


@pytest.mark.parametrize("build", [as_pptx, as_docx, as_odt, as_html, as_pdf])
def test_styled_runs_are_spoken_as_people_say_them(read, build):
    said = {name: spoken(read(build(runs)).text) for name, (runs, _) in LINES.items()}
    assert said == {name: expected for name, (_, expected) in LINES.items()}


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Autophagyᵃ clears it¹", "autophagy clears it"),
        ("10⁻³ molar", "ten to the minus three molar"),
        ("x² grows", "x squared grows"),
        ("TGF-β and IL-12α bind", "tgf beta and il twelve alpha bind"),
        ("PPARγ", "ppar gamma"),
    ],
)
def test_typed_characters(read, written, said):
    assert spoken(read(written, "deck.md").text) == said


def test_symbol_characters_as_office_stores_them(read):
    assert read(as_pptx([("a 5 \uf06dm \uf067-ray \uf0ae target", "")])).text == "a 5 μm γ-ray → target"


@pytest.mark.parametrize("tracking", [3, 6, 10])
def test_letter_spaced_headings(read, tracking):
    def draw(canvas):
        canvas.setFont("Helvetica", 20)
        canvas.drawString(30, 600, "COASTAL SEDIMENTOLOGY", charSpace=tracking)

    assert read(pdf(draw)).text == "COASTAL SEDIMENTOLOGY"


def test_narrow_gaps_part_words_and_kerning_does_not(read):
    def draw(canvas):
        for y, parts in ((600, ["marked", "blocks", "survive"]), (500, ["Para", "meters"])):
            x = 50
            for part in parts:
                canvas.drawString(x, y, part)
                x += stringWidth(part, "Helvetica", 12) + 1.1

    assert read(pdf(draw)).text.split() == ["marked", "blocks", "survive", "Parameters"]


def test_no_word_of_a_real_deck_is_two_of_pdftotext_s(shared):
    """Apart from variables, which it parts in formulas, and words that were hyphenated at a line's end."""
    for deck in sorted(shared.glob("data/lectures/*/slides.pdf")):
        text = subprocess.run([program("pdftotext"), deck, "-"], capture_output=True, text=True, check=True).stdout
        theirs = re.findall(r"[^\W\d_]+", re.sub("\xad\\s*", "", unicodedata.normalize("NFKC", text)))
        joined = {first + second for first, second in pairwise(theirs) if len(first + second) > 2} - set(theirs)
        assert not joined.intersection(re.findall(r"[^\W\d_]+", read_document(deck).text)), deck


@pytest.mark.parametrize(
    ("name", "opening", "encoding"),
    [
        ("deck.html", '<html><meta charset="iso-8859-2"><p>', "iso-8859-2"),
        ("deck.html", '<html><meta http-equiv="Content-Type" content="text/html; charset=windows-1250"><p>', "cp1250"),
        ("deck.tex", "\\documentclass{beamer}\\usepackage[latin2]{inputenc}\\begin{document}", "iso-8859-2"),
    ],
)
def test_a_declared_encoding_counts(read, name, opening, encoding):
    assert read(f"{opening}Erdős and Sierpiński".encode(encoding), name).text == "Erdős and Sierpiński"


def test_a_notebook_gives_its_markdown_and_code(read):
    picture = {"output_type": "display_data", "data": {"image/png": "iVBORw0KGgo" * 50}}
    cells = [
        {"cell_type": "markdown", "source": ["# Kriging\n", "A **variogram** comes first."]},
        {"cell_type": "code", "source": "fit_variogram(samples)", "outputs": [picture]},
    ]
    text = read(json.dumps({"cells": cells, "metadata": {}, "nbformat": 4}), "lab.ipynb").text
    assert text.split() == ["Kriging", "A", "variogram", "comes", "first.", "fit_variogram(samples)"]
