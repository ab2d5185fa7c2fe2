"""Files for the tests, made by other libraries than those that read them."""

import zipfile
from io import BytesIO

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from reportlab.pdfgen.canvas import Canvas


def pdf(*pages, **options):
    """Each page is a function that draws on a canvas, or a list of (x, y, text) in 12-point Helvetica."""
    canvas = Canvas(out := BytesIO(), pagesize=(600, 800), **options)
    for page in pages:
        if callable(page):
            page(canvas)
        else:
            for x, y, text in page:
                canvas.drawString(x, y, text)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def column(x, y, *lines):
    return [(x, y - 14 * number, line) for number, line in enumerate(lines)]


def zipped(members):
    with zipfile.ZipFile(out := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def unzipped(data):
    archive = zipfile.ZipFile(BytesIO(data))
    return {name: archive.read(name) for name in archive.namelist()}


def saved(document, **options):
    document.save(out := BytesIO(), **options)
    return out.getvalue()


def picture(text):
    image = Image.new("RGB", (900, 400), "white")
    ImageDraw.Draw(image).text((50, 150), text, "black", ImageFont.load_default(44))
    return image


def screen(title, *lines):
    """A slide at 720p, with one line in each half."""
    image = Image.new("RGB", (1280, 720), "white")
    draw = ImageDraw.Draw(image)
    draw.text((80, 40), title, "navy", ImageFont.load_default(60))
    for row, line in enumerate(lines):
        draw.text((100, 160 + 330 * row), line, "black", ImageFont.load_default(40))
    return np.array(image)


def media(path, samples, codec="pcm_s16le", rate=16_000, layout="mono", video=False):
    """Encode 16 kHz mono samples. Without samples there is no sound track."""
    with av.open(path, "w") as container:
        sound = container.add_stream(codec, rate=rate, layout=layout) if samples is not None else None
        if video:
            pictures = container.add_stream("mpeg4", rate=1, width=64, height=64)
            for frame in (av.VideoFrame(64, 64, "yuv420p"), None):
                container.mux(pictures.encode(frame))
        if sound:
            frame = av.AudioFrame.from_ndarray(np.asarray(samples, np.float32)[None], "flt", "mono")
            frame.sample_rate, frame.pts = 16_000, 0
            container.mux([*sound.encode(frame), *sound.encode(None)])
    return path


def several_tracks(path, *tracks):
    """Each is 16 kHz mono samples."""
    with av.open(path, "w") as container:
        streams = [container.add_stream("aac", rate=16_000, layout="mono") for _ in tracks]
        for stream, samples in zip(streams, tracks, strict=True):
            frame = av.AudioFrame.from_ndarray(np.asarray(samples, np.float32)[None], "flt", "mono")
            frame.sample_rate, frame.pts = 16_000, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def with_gaps(path, starts, layout="mono"):
    """A tenth of a second of tone at each of these times."""
    with av.open(path, "w") as container:
        stream = container.add_stream("pcm_s16le", rate=8000, layout=layout)
        tone = np.repeat(9000 * np.sin(np.arange(800) / 3), stream.channels).astype("<i2")
        for start in starts:
            frame = av.AudioFrame.from_ndarray(tone[None], "s16", layout)
            frame.sample_rate, frame.pts = 8000, round(start * 8000)
            container.mux(stream.encode(frame))
    return path


def music(seconds):
    """A tune of plucked chords, as 16 kHz samples."""
    time, rng = np.arange(4000) / 16_000, np.random.default_rng(1)
    chords = 220 * 2 ** ((rng.choice([0, 2, 4, 5, 7, 9], (4 * seconds, 1)) + np.array([0, 4, 7, 12])) / 12)
    tones = sum(np.sin(2 * np.pi * partial * chords[..., None] * time) / partial for partial in (1, 2, 3, 4))
    return (0.05 * tones.sum(axis=1) * np.exp(-6 * time)).ravel()


# Of the example's recording, in Zoom's layout: with two terms misheard, and its third sentence skipped.
ZOOM_CAPTIONS = """WEBVTT

1
00:00:00.100 --> 00:00:02.900
Room 4 & Co: Today we look at how plants capture light.

2
00:00:03.100 --> 00:00:08.300
Room 4 & Co: The pigments sit in the thyla coid membrane, and the stroma is the fluid around it.

3
00:00:14.600 --> 00:00:20.900
Room 4 & Co: In the Calvin cycle, the enzyme rub Isco joins carbon dioxide to ribulose bisphosphate.

4
00:00:21.200 --> 00:00:29.500
Room 4 & Co: Maize avoids photorespiration with Kranz anatomy, and when there is too much light, zeaxanthin turns it into heat.
"""

# What another lecture on the example's subject might say.
OTHER_LECTURE = """Last week we saw where the pigments are. Each thylakoid holds many, and around them lies the stroma.
So how does an electron reach ferredoxin? It passes plastoquinone first. Then comes the Calvin cycle, where RuBisCO does
the slow work. That enzyme makes mistakes, which we call photorespiration, and some grasses have found a way round it."""
