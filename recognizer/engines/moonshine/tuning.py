"""Moonshine base's weights in full precision, and its encoder with a voice's updates in it."""

import tempfile
from pathlib import Path

import onnxruntime

from recognizer.engines.decoder_graph import DecoderWeights
from recognizer.engines.moonshine.conversion import read_decoder, read_encoder
from recognizer.engines.moonshine.encoder_graph import EncoderWeights, encoder_graph
from recognizer.engines.updates import Updates, updated
from recognizer.runtime import open_session


def read_weights(source: Path) -> tuple[EncoderWeights, DecoderWeights]:
    with tempfile.TemporaryDirectory() as scratch:
        return read_encoder(source, Path(scratch)), read_decoder(source, Path(scratch))


def updated_encoder(source: Path, updates: Updates) -> onnxruntime.InferenceSession:
    """It is personal data, so it stays in memory and never enters the cache."""
    with tempfile.TemporaryDirectory() as scratch:
        weights = read_encoder(source, Path(scratch))
    return open_session(encoder_graph(updated(weights, "encoder", updates)).model("encoder").SerializeToString())
