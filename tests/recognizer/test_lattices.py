import math
import random
import subprocess
from collections import Counter

import kenlm
import pytest
from hypothesis import given, strategies

from adaptation.errors import Unreadable
from recognizer import Transcript, Word, write_transcript
from recognizer.biasing.bias import Boost
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.ngrams import FullNgrams
from recognizer.lattice.combination import combine_networks, rover
from recognizer.lattice.confidence import POSTERIOR, rejoined, words_of
from recognizer.lattice.expansion import rescored
from recognizer.lattice.graph import JOINER, Lattice, Scales
from recognizer.lattice.network import confusion_network
from recognizer.lattice.slf import read_slf, write_slf
from tests.paths import program

WORDS = ("", "the", "light", "calvin", "cycle", "in")


def random_lattice(seed, words=WORDS):
    rng = random.Random(seed)
    size = rng.randint(2, 8)
    spans = [(node, node + 1) for node in range(size - 1)] + [sorted(rng.sample(range(size), 2)) for _ in range(size)]
    links = [(*span, rng.choice(words), -3 * rng.random(), -rng.random()) for span in spans]
    return Lattice.connect({node: node / 4 for node in range(size)}, links, 0, size - 1, Scales(2, -0.5, 0.7))


def paths(lattice, node=0):
    """Every path with its score, by trying them all."""
    if node == len(lattice.times) - 1:
        yield (), 0
    for link, score in zip(lattice.links, lattice.scores, strict=True):
        if link.source == node:
            yield from (((link, *rest), score + later) for rest, later in paths(lattice, link.target))


def of_sentences(**probabilities):
    links, times = [], {"start": 0, "end": 9}
    for sentence, probability in probabilities.items():
        words = sentence.split("_")
        nodes = ["start", *((sentence, place) for place in range(1, len(words))), "end"]
        times |= {node: node[1] / 2 for node in nodes[1:-1]}
        links += [
            (*nodes[place : place + 2], word, math.log(probability) * (not place)) for place, word in enumerate(words)
        ]
    return Lattice.connect(times, links, "start", "end", Scales())


def chosen(network):
    return " ".join(slot[0].text for slot in network if slot[0].text)


@pytest.mark.parametrize("seed", range(25))
class TestAgainstTryingEveryPath:
    def test_posteriors_and_the_best_path(self, seed):
        every = list(paths(lattice := random_lattice(seed)))
        total = sum(math.exp(score) for _, score in every)
        shares = [sum(math.exp(score) for path, score in every if link in path) / total for link in lattice.links]
        assert lattice.posteriors == pytest.approx(shares)
        assert tuple(lattice.best_path) == max(every, key=lambda entry: entry[1])[0]
        assert [link[2:] for link in lattice.pruned(0.9, 1).best_path] == [link[2:] for link in lattice.best_path]

    def test_a_network_gives_no_word_more_than_its_expected_count(self, seed):
        lattice, expected, found = random_lattice(seed), Counter(), Counter()
        for link, share in zip(lattice.links, lattice.posteriors, strict=True):
            expected[link.word] += share
        for slot in confusion_network(lattice):
            assert sum(option.posterior for option in slot) == pytest.approx(1, abs=1e-3)
            found.update({option.text: option.posterior for option in slot})
        assert all(found[word] <= expected[word] + 1e-6 for word in WORDS[1:])
        assert all(found[link.word] > 0 for link in lattice.best_path if link.word)
        path = " ".join(link.word for link in lattice.best_path if link.word)
        assert chosen(confusion_network(lattice, consensus=False)) == path

    def test_rescoring_gives_each_path_kenlm_s_score(self, seed, lecture):
        lattice = random_lattice(seed)
        expanded = rescored(lattice, FullNgrams(lecture, Boost()), Scales(3))
        truth = [
            sum(link.acoustic for link in path)
            + 3 * math.log(10) * lecture.oracle.score(" ".join(link.word for link in path), eos=False)
            for path, _ in paths(lattice)
        ]
        found = sorted((score for _, score in paths(expanded)), reverse=True)
        assert found[:3] == pytest.approx(sorted(truth, reverse=True)[:3], abs=1e-3)

    def test_slf_comes_back_as_it_went(self, seed):
        lattice = random_lattice(seed, ("", "'tis", '"so"', "Größe,", "a\\b", "x=1", "<b>", "!NULL."))
        back = read_slf(write_slf(lattice, "a talk"))
        sent, came = (
            sorted(
                (each.times[link.source], each.times[link.target], link.word, share)
                for link, share in zip(each.links, each.posteriors, strict=True)
            )
            for each in (lattice, back)
        )
        assert came == [(*row[:3], pytest.approx(row[3], abs=1e-3)) for row in sent]


@pytest.fixture(scope="module")
def lecture(example_model):
    lecture = Lecture(example_model)
    lecture.oracle = kenlm.Model(str(example_model.arpa))
    return lecture


def test_the_consensus_can_be_a_sentence_that_no_path_has():
    lattice = of_sentences(we_bake_light=0.4, he_take_light=0.3, we_take_night=0.3)
    assert chosen(confusion_network(lattice, consensus=False)) == "we bake light"
    network = confusion_network(lattice)
    assert chosen(network) == "we take light"
    take = words_of(network, POSTERIOR)[1]
    assert (take.confidence, take.alternatives[0].text) == (pytest.approx(0.6), "bake")


HTK = """# words on nodes, long names, another base, and Windows' line ends
VERSION=1.1
base=10 lmscale=2
NODES=4 LINKS=4
I=0 time=0 WORD=!NULL
I=1 time=0.5 WORD=caf\\303\\251
I=2 time=0.5 WORD="coffee"
I=3 time=0.9 WORD=</s>
J=0 START=0 END=1 acoustic=-2 language=-1
J=1 START=0 END=2 acoustic=-4 language=-1
J=2 START=1 END=3
J=3 START=2 END=3
""".replace("\n", "\r\n")


def test_htk_s_own_style():
    (slot,) = confusion_network(read_slf(HTK))
    assert [option[:4] for option in slot] == [
        ("café", pytest.approx(10 / 11), 0, 0.5),
        ("coffee", pytest.approx(1 / 11), 0, 0.5),
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("J=3 START=2 END=3", "", "fewer nodes or links"),
        ("START=2 END=3", "START=2 END=7", "no valid lattice"),
        ("acoustic=-2", "acoustic=nan", "no valid lattice"),
        ("J=3 START=2 END=3", "J=3 START=3 END=1\nstart=0 end=3", "cycle"),
        ("I=", "K=", "no nodes"),
    ],
)
def test_damaged_lattices_are_refused(old, new, cause):
    with pytest.raises(Unreadable, match=cause):
        read_slf(HTK.replace(old, new))


@given(strategies.integers(0, len(HTK)), strategies.text('01-=. \nIJSEW\\"', max_size=4))
def test_no_damage_crashes_the_reader(place, text):
    try:
        lattice = read_slf(HTK[:place] + text + HTK[place + 2 :])
    except Unreadable as fault:
        assert fault.remedy
    else:
        assert all(0 <= share <= 1 for share in lattice.posteriors)


def test_the_lattice_command(prelect, tmp_path, example_model):
    for name in ("1.slf", "2.slf"):
        (tmp_path / name).write_text(write_slf(of_sentences(the_kelvin_cycle=0.6, the_calvin_cycle=0.4), "x"), "utf-16")
    for options, word in (((), "kelvin"), (("--model", example_model.folder), "calvin")):
        assert prelect("lattice", tmp_path, "--out", tmp_path / "out.ctm", *options).status == 0
        rows = [line.split() for line in (tmp_path / "out.ctm").read_text().splitlines()]
        assert [row[4] for row in rows] == ["the", word, "cycle"] * 2 and float(rows[3][2]) == 9
    assert prelect("lattice", tmp_path / "out.ctm", "--out", tmp_path / "out.txt").refused("has no nodes")


def test_combined_networks_keep_case_punctuation_and_hyphens():
    first = of_sentences(**{f"An_agent{JOINER}_based_modal,_yes.": 0.55, f"An_agent{JOINER}_based_model,_yes.": 0.45})
    second = of_sentences(an_agent_based_model_yes=0.9, an_agent_based_model_oh_yes=0.1)
    networks = [confusion_network(first), confusion_network(second)]
    words = rejoined(words_of(combine_networks(networks, [1, 0.5]), POSTERIOR))
    assert " ".join(word.text for word in words) == "An agent-based model, yes."
    assert words[2].confidence == pytest.approx((0.45 + 0.5) / 1.5)
    assert "modal," in chosen(combine_networks(networks, [1, 0.01]))


@pytest.mark.parametrize("seed", range(6))
def test_rover_votes_as_sctk_s_does(tmp_path, seed):
    rng, systems = random.Random(seed), [[], [], []]
    for place in range(60):
        for words in systems:
            slip = rng.random() if place % 2 else 1  # errors stand apart, so that there is one right alignment
            if slip > 0.15:
                text = f"w{place}" if slip > 0.5 else f"w{place}{rng.choice('ab')}"
                words.append(Word(text, place / 2, place / 2 + 0.4, round(rng.uniform(0.05, 1), 4)))
    command = [
        program("rover", "/usr/lib/sctk/bin/rover"),
        "-o",
        tmp_path / "out",
        "-m",
        "maxconf",
        "-a",
        "0.3",
        "-c",
        "0.7",
    ]
    for number, words in enumerate(systems):
        write_transcript(Transcript(tuple(words), 30), tmp_path / f"{number}.ctm")
        command += ["-h", tmp_path / f"{number}.ctm", "ctm"]
    subprocess.run(command, check=True, capture_output=True)
    theirs = [line.split()[4].lower() for line in (tmp_path / "out").read_text().splitlines()]
    assert chosen(rover(systems, frequency=0.3, silence=0.7)).split() == theirs
