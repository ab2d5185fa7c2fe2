import subprocess
from contextlib import ExitStack

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage

from benchmarks.diarization import error_seconds
from benchmarks.rooms import read_samples, write_wav
from recognizer import Transcript, Turn, write_transcript
from recognizer.audio.media import Recording
from recognizer.audio.segments import Segmentation
from recognizer.audio.speech import Speech
from recognizer.engines.graph import Graph
from recognizer.speakers import find_turns, open_diarizer
from recognizer.speakers.clustering import cluster
from recognizer.speakers.embedders import Cepstra
from recognizer.speakers.linkage import average_linkage
from recognizer.speakers.spectra import filterbank
from recognizer.weights import SPEAKERS
from tests.paths import program


def turns_of(path, model=None, threshold=None):
    with ExitStack() as stack:
        speech = Speech.listen([Recording(path)], "array", Segmentation(), stack, id)
        return find_turns(speech, open_diarizer(model, threshold), threshold, id)


@pytest.fixture(params=["cepstra", "cam++"])
def method(request):
    if request.param == "cam++" and not SPEAKERS.find():
        pytest.skip("needs `prelect models install speakers`, which `make test` runs")
    return request.param


@pytest.fixture(scope="module")
def dialogue(tmp_path_factory, speech):
    """The example's synthetic lecturer, with a question in another synthetic voice from 14.4 s on."""
    folder = tmp_path_factory.mktemp("dialogue")
    question = "Sorry, could you go back to the last slide, and explain once more where the energy goes in the end?"
    subprocess.run([program("flite"), "-voice", "slt", "-t", question, "-o", folder / "question.wav"], check=True)
    asked = read_samples(folder / "question.wav")
    return write_wav(folder / "both.wav", np.concatenate([speech[:230_000], asked, speech[230_000:]])), len(
        asked
    ) / 16_000


@pytest.mark.parametrize("seed", range(8))
def test_clustering_finds_as_many_voices_as_there_are(seed):
    rng = np.random.default_rng(seed)
    truth = np.repeat(np.resize(np.arange(1 + seed % 4), 9), rng.integers(8, 60, 9))
    vectors = rng.normal(0, 0.9, (4, 19))[truth] + rng.normal(0, 0.4, (len(truth), 19))
    assert (cluster(vectors, np.zeros(len(truth)), 2.6) == truth).mean() > 0.99


def test_a_question_is_another_speaker_s(dialogue, tmp_path, method):
    path, length = dialogue
    turns = turns_of(path, method)
    assert {turn.speaker for turn in turns} == {1, 2}
    truth = [Turn(1, 0, 14.4), Turn(2, 14.4, 14.4 + length), Turn(1, 14.4 + length, Recording(path).declared)]
    for name, listed in (("truth", truth), ("found", turns)):
        write_transcript(Transcript((), 0, turns=tuple(listed)), tmp_path / f"{name}.rttm")
    wrong, scored = error_seconds(tmp_path / "truth.rttm", tmp_path / "found.rttm")  # by NIST's md-eval
    assert wrong < 0.08 * scored


@pytest.mark.parametrize("shape", [[1, "frames", 80], [1, 80, "frames"]])
def test_an_embedding_model_is_used(dialogue, tmp_path, shape):
    """The model is a stand-in, which gives the spread of each band."""
    graph = Graph()
    given = graph.input("feats", shape)
    spread = graph("ReduceMean", graph("Abs", given), axes=[shape.index("frames")], keepdims=0)
    graph.output("embs", graph("Sub", spread, graph("ReduceMean", spread, axes=[1])))
    graph.save(model := tmp_path / "speakers.onnx")
    few, many = ({turn.speaker for turn in turns_of(dialogue[0], model, threshold)} for threshold in (2.1, 0.3))
    assert len(few) == 1 < len(many)


@pytest.mark.parametrize("seed", range(6))
def test_linkage_is_scipy_s(seed):
    rng = np.random.default_rng(seed)
    vectors = rng.normal(0, 1, (4, 12))[rng.integers(0, 4, 60)] + rng.normal(0, 0.7, (60, 12))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    labels = fcluster(linkage(vectors, "average", "cosine"), 0.4, "distance")
    assert set(map(frozenset, average_linkage(vectors, 0.4))) == {
        frozenset(np.flatnonzero(labels == n).tolist()) for n in labels
    }


def test_a_threshold_alone_is_the_cepstral_method_s():
    assert isinstance(open_diarizer(None, 2.0), Cepstra)


@pytest.mark.parametrize("method", ["cam++"], indirect=True)
def test_people_who_share_a_microphone_are_told_apart(shared, method):
    assert {turn.speaker for turn in turns_of(shared / "data/short-talks/bioprinting/audio.opus")} == {1, 2}


@pytest.mark.parametrize("window", ["hamming", "povey"])
def test_the_filterbank_is_kaldi_s(speech, window):
    import kaldi_native_fbank

    options = kaldi_native_fbank.FbankOptions()
    options.frame_opts.dither, options.frame_opts.window_type, options.frame_opts.snip_edges = 0, window, False
    options.mel_opts.num_bins = 80
    oracle = kaldi_native_fbank.OnlineFbank(options)
    oracle.accept_waveform(16_000, (speech[:32_000] * 32768).tolist())
    assert filterbank(speech[:32_000], 80, window == "povey")[50:150] == pytest.approx(
        np.array([oracle.get_frame(n) for n in range(50, 150)]), abs=0.01
    )


def test_a_recorded_talk_by_one_person_has_one_speaker(shared, method):
    assert {turn.speaker for turn in turns_of(shared / "data/talks/quantum-autoencoder/audio.opus", method)} == {1}
