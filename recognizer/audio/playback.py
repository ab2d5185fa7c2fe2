"""Whether browsers can play a recording, and a copy of its sound for when they cannot."""

from pathlib import Path

import av
import numpy as np

from recognizer.audio.media import SAMPLE_RATE, Recording

# By container, as FFmpeg names it: the media subtype, and the codecs that browsers play in it.
_PLAYABLE = {
    "mov": ("mp4", {"h264", "aac", "mp3"}),
    "matroska": ("webm", {"vp8", "vp9", "av1", "opus", "vorbis"}),
    "ogg": ("ogg", {"opus", "vorbis"}),
    "mp3": ("mpeg", {"mp3"}),
    "flac": ("flac", {"flac"}),
    "wav": ("wav", {"pcm_s16le"}),
}


def playable_type(recording: Recording) -> str | None:
    if recording.track > 1:  # browsers play the first
        return None
    with recording.opened() as container:
        subtype, playable = _PLAYABLE.get(container.format.name.split(",")[0], ("", set()))
        pictures = [
            stream for stream in container.streams.video if not stream.disposition & stream.disposition.attached_pic
        ]
        codecs = {
            stream.codec_context and stream.codec_context.codec.canonical_name
            for stream in [*pictures[:1], container.streams.audio[0]]
        }
    return f"{'video' if pictures else 'audio'}/{subtype}" if codecs <= playable else None


def write_playable(recording: Recording, target: Path) -> None:
    """The sound as MP3, on the same timeline as the transcript."""
    with target.open("wb") as file, av.open(file, "w", "mp3") as container:
        stream = container.add_stream("mp3", rate=SAMPLE_RATE, layout="mono", bit_rate=48_000)
        for block in recording.blocks():
            frame = av.AudioFrame.from_ndarray(block.astype(np.float32)[None], "fltp", "mono")
            frame.sample_rate = SAMPLE_RATE
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
