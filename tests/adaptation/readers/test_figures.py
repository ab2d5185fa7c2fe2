import base64
import io

import pptx
import pytest
from PIL import Image, ImageDraw, ImageFont
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from adaptation import Settings, adapt, build_library
from adaptation.model.pictured import Pictured
from adaptation.readers import read_document
from adaptation.readers.document import Document
from adaptation.readers.images import in_folder
from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from tests.builders import saved, zipped

TITLE = "The light reactions in a leaf"


def figure(*lines, ink="black", ground="white"):
    image = Image.new("RGBA", (420, 30 + 50 * len(lines)), ground)
    for row, line in enumerate(lines):
        ImageDraw.Draw(image).text((15, 15 + 50 * row), line, ink, ImageFont.load_default(30))
    image.save(data := io.BytesIO(), "PNG")
    return data.getvalue()


def as_pdf(picture):
    canvas = Canvas(data := io.BytesIO(), (720, 540))
    for title in (TITLE, "Another slide with the same picture"):
        canvas.drawString(50, 480, title)
        canvas.drawImage(ImageReader(io.BytesIO(picture)), 50, 200, mask="auto")
        canvas.showPage()
    canvas.save()
    return data.getvalue()


def as_pptx(picture):
    deck = pptx.Presentation()
    slide = deck.slides.add_slide(deck.slide_layouts[5])
    slide.shapes.title.text = TITLE
    slide.shapes.add_picture(io.BytesIO(picture), 0, 2_000_000)
    return saved(deck)


DECKS = {
    "deck.pdf": as_pdf,
    "deck.pptx": as_pptx,
    "deck.html": lambda _: f'<section><h1>{TITLE}</h1><img src="my%20images/a.png?v=2"></section>'.encode(),
    "deck.md": lambda _: f"# {TITLE}\n\n![bg right](<my images/a.png>)".encode(),
    "whole.html": lambda picture: (
        f'<h1>{TITLE}</h1><img src="data:image/png;base64,'.encode() + base64.b64encode(picture) + b'">'
    ),
    "deck.zip": lambda picture: zipped({"talk/deck.md": f"# {TITLE}\n\n![](../art/b.png)", "art/b.png": picture}),
}


@pytest.mark.parametrize("name", DECKS)
def test_a_figure_beside_text_is_read_once_and_kept_apart(tmp_path, name):
    picture = figure("thylakoid membrane")
    (tmp_path / "my images").mkdir()
    (tmp_path / "my images/a.png").write_bytes(picture)
    (tmp_path / name).write_bytes(DECKS[name](picture))
    document = read_document(tmp_path / name, pictures=True)
    assert document.pages[0] == TITLE
    assert [text for text in document.pictured if text] == ["thylakoid membrane"]
    assert not read_document(tmp_path / name).pictured


def test_white_writing_on_a_transparent_ground_is_read_and_a_damaged_picture_costs_nothing(tmp_path):
    (tmp_path / "a.png").write_bytes(figure("stroma lamella", ink="white", ground=(0, 0, 0, 0)))
    (tmp_path / "b.png").write_bytes(figure("lost")[:80])
    (tmp_path / "deck.md").write_text(f"# {TITLE}\n\n![](b.png) ![](missing.png) ![](a.png)")
    assert read_document(tmp_path / "deck.md", pictures=True).pictured == ("stroma lamella",)


def test_no_picture_is_taken_from_outside_the_decks_folder(tmp_path):
    (deck := tmp_path / "deck").mkdir()
    (secret := tmp_path / "secret.png").write_bytes(b"private")
    (deck / "link.png").symlink_to(secret)
    (deck / "own.png").write_bytes(b"own")
    images = in_folder(deck)
    outside = "../secret.png", "..%2Fsecret.png", "..\\secret.png", str(secret), secret.as_uri(), "link.png", "a\0.png"
    assert [images(address) for address in (*outside, "https://example.org/own.png")] == [None] * 8
    assert images("./own.png") == b"own"


def test_only_what_a_dictionary_a_second_sighting_or_a_document_bears_out_counts():
    pictured = ("chloroplast Zorvatin qx 42", "Zorvatin\n\nblarnoxin Quellotrin", "wobbrax")
    found = Pictured([Document(("a", "b", "on wobbrax"), pictured=pictured)], Normalizer(ENGLISH))
    assert found.texts() == ["chloroplast Zorvatin", "Zorvatin", "wobbrax"]
    assert found.texts({"blarnoxin", "qx"})[:2] == ["chloroplast Zorvatin", "Zorvatin\n\nblarnoxin"]


def test_a_model_has_the_pictured_terms_that_are_borne_out(tmp_path, prelect):
    (tmp_path / "a.png").write_bytes(figure("blarnoxin", "quellotrin", "grana stack"))
    (deck := tmp_path / "deck.md").write_text("# Chlorophyll and the thylakoid\n\n![](a.png)")
    text = "The chlorophyll in the thylakoid is made with blarnoxin, and it is one of the things that we look at. "
    (tmp_path / "paper.txt").write_text(text)
    build_library(tmp_path / "library", [tmp_path / "paper.txt"])
    settings = Settings(
        sources=[f"library:{tmp_path / 'library'}"], vocabulary_size=3000, max_ngrams=50_000, language="en"
    )
    model = adapt([deck], tmp_path / "model", settings)
    on_slides = {entry.word for entry in model.entries if entry.slides >= 1}
    assert {"blarnoxin", "grana"} <= on_slides and "quellotrin" not in model.vocabulary
    assert "grana stack" in prelect("extract", deck).out
    assert "grana" not in prelect("extract", deck, "--no-pictures").out
