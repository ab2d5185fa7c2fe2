"""French."""

import re
from itertools import islice

from adaptation.text.languages.dictionaries import gruut_words
from adaptation.text.languages.profile import LATIN, Entries, Frequencies, Numerals, Profile, Sounds, nouns, table

_UNITS = """
    % pour cent; ‰ pour mille; ° degré[s]; °C degré[s] celsius; K kelvin[s]; nm nanomètre[s]; μm micromètre[s];
    mm millimètre[s]; cm centimètre[s]; m mètre[s]; km kilomètre[s]; m2 mètre[s] carré[s]; cm2 centimètre[s] carré[s];
    km2 kilomètre[s] carré[s]; m3 mètre[s] cube[s]; cm3 centimètre[s] cube[s]; ml millilitre[s]; L litre[s];
    mg milligramme[s]; g gramme[s]; kg kilogramme[s]; ns nanoseconde[s]; μs microseconde[s]; ms milliseconde[s];
    s seconde[s]; min minute[s]; h heure[s]; m/s mètre[s] par seconde; m/s2 mètre[s] par seconde carrée;
    km/h kilomètre[s] heure; Hz hertz; kHz kilohertz; MHz mégahertz; GHz gigahertz; ko kilooctet[s]; Ko kilooctet[s];
    Mo mégaoctet[s]; Go gigaoctet[s]; To téraoctet[s]; V volt[s]; mA milliampère[s]; Ω ohm[s]; W watt[s];
    kW kilowatt[s]; kWh kilowattheure[s]; J joule[s]; Pa pascal[s]; dB décibel[s]; mol mole[s]
"""
_ABBREVIATIONS = """
    etc. et cetera; p.ex. par exemple; ex. exemple; c.-à-d. c'est à dire; càd c'est à dire; cf. confer; env. environ;
    M. monsieur; MM. messieurs; Mme madame; Dr. docteur; Pr. professeur; fig. figure; chap. chapitre; vs. versus;
    i.e. c'est à dire; n° numéro; resp. respectivement; ssi si et seulement si
"""
_SYMBOLS = """
    & et; + plus; = égale; × fois; ± plus ou moins; ≤ inférieur ou égal à; ≥ supérieur ou égal à; ≠ différent de;
    ≈ environ; ∞ infini; √ racine de; % pour cent; # sharp; ² au carré; ³ au cube; α alpha; β bêta; γ gamma; δ delta;
    ε epsilon; η êta; θ thêta; κ kappa; λ lambda; μ mu; ν nu; ξ xi; π pi; ρ rhô; σ sigma; τ tau; φ phi; χ khi; ψ psi;
    ω oméga
"""
_LETTERS = """
    a a; b b e; c s e; d d e; e ø; f ɛ f; g ʒ e; h a ʃ; i i; j ʒ i; k k a; l ɛ l; m ɛ m; n ɛ n; o o; p p e; q k y;
    r ɛ ʁ; s ɛ s; t t e; u y; v v e; w d u b l ə v e; x i k s; y i ɡ ʁ ɛ k; z z ɛ d; é e
"""
_FROM_ENGLISH = """
    AA ɔ; AE a; AH œ; AO ɔ; AW a w; AY a j; B b; CH t ʃ; D d; DH z; EH ɛ; ER œ ʁ; EY ɛ; F f; G ɡ; IH i; IY i; JH d ʒ;
    K k; L l; M m; N n; NG ŋ; OW o; OY ɔ j; P p; R ʁ; S s; SH ʃ; T t; TH s; UH u; UW u; V v; W w; Y j; Z z; ZH ʒ
"""
_MONTHS = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
_SPOKEN = """
    euh ben bah hein voilà okay diapo diapositive chapitre zéro onze douze treize quatorze quinze seize vingt vingts
    trente quarante cinquante soixante cent cents mille virgule égale cetera
"""
# wordfreq counts "l'objet" as two words. These, by the word that elides, keep much of their second part's count.
_USUAL_ELISIONS = """
    c est était; d un une abord accord ailleurs autres autre avoir être où; j ai avais étais aime en y espère;
    l on a ai un une autre heure; n est a ai y ont était avait en importe avez avons; s il ils est en agit appelle;
    qu il ils elle elles on un une en est à; m a en; jusqu à au ici en; lorsqu il on; puisqu il on; quelqu un
"""
_ELIDES_BEFORE = re.compile("[aeiouâàéèêîôœh]")
_VERB = re.compile(".*(?:er|ir|ent|ait|[^é]e)")


def _dictionary() -> Entries:
    return ((word, tuple(phones.split())) for word, phones in gruut_words("fr") if "SIL" not in phones)


def _speakers_shares(word: str, frequencies: Frequencies) -> dict[str, float]:
    """Lecturers speak of themselves far more than writers do: "j'imagine", "je vais m'arrêter"."""
    if word.endswith("er") and word[:-2] + "ait" in frequencies:
        return {"m": 0.04}
    stem = re.fullmatch(r"(\w+?)(?:e|e?rai|e?rais|ais)", word)
    return {"j": 0.15, "m": 0.02} if stem and stem[1] + "ait" in frequencies else {}


def _conjugated(word: str) -> list[str]:
    """A regular verb's most spoken forms, also from the noun that is made of it."""
    stem = re.fullmatch(r"(?:\w'|qu')?(\w{4,}?)(?:er|e|ent|ée?s?|age|ement|ation)", word)
    return [stem[1] + ending for ending in ("er", "e", "ent", "ez", "é", "era", "erez")] if stem else []


def _with_elisions(frequencies: Frequencies) -> Frequencies:
    joined: Frequencies = {}
    for word, share in islice(frequencies.items(), 150, 30_000):
        if len(word) > 2 and _ELIDES_BEFORE.match(word):
            shares = {"d": 0.1} if word.endswith(("s", "x")) else {"l": 0.3, "d": 0.1}
            shares |= {"s": 0.03, "n": 0.01} if _VERB.fullmatch(word) else {}
            shares |= _speakers_shares(word, frequencies)
            joined |= {f"{first}'{word}": share * part for first, part in shares.items()}
    for first, followers in table(_USUAL_ELISIONS).items():
        for word in followers.split():
            joined[f"{first}'{word}"] = 0.25 * min(frequencies.get(first, 0), frequencies.get(word, 0))
    alone = {word: frequencies[word] / 50 for word in table(_USUAL_ELISIONS) if word in frequencies}
    return dict(sorted((joined | frequencies | alone).items(), key=lambda entry: -entry[1]))


def _inflect(word: str) -> list[str]:
    singular = word.rpartition("'")[2].removesuffix("s")
    elided = [f"l'{singular}", f"d'{singular}", f"d'{singular}s"] if _ELIDES_BEFORE.match(singular) else []
    return [singular, singular + "s", *elided]


FRENCH = Profile(
    code="fr",
    numerals=Numerals(
        group_marks=" .",
        point="virgule",
        minus="moins",
        until="à",
        over="sur",
        power="puissance",
        hours="heures",
        ordinal_suffix="i?ème|eme|ère|er|re|e",
        fractions=table("1/2 un demi; 1/3 un tiers; 2/3 deux tiers; 1/4 un quart; 3/4 trois quarts"),
        months=tuple(_MONTHS.split()),
        scales=("millions", "milliards", "million", "milliard"),
        units=nouns(_UNITS),
        currencies=nouns("$ dollar[s]; € euro[s]; £ livre[s]"),
    ),
    sounds=Sounds(_dictionary, table(_LETTERS), {"": ""}, table(_FROM_ENGLISH)),
    letter=LATIN,
    spoken_words=frozenset(_SPOKEN.split()),
    abbreviations=table(_ABBREVIATIONS),
    spaced_abbreviations=True,
    symbols=table(_SYMBOLS),
    elisions=frozenset([*table(_USUAL_ELISIONS), "t", "quoiqu"]),
    inflect=_inflect,
    irregular=_conjugated,
    edition="b",
    endings=("s", "e", "es", "r", "nt"),
    derivations=("ation", "ations", "ement", "ements", "able", "ables", "ité", "isation"),
    pointers=frozenset(
        "chaque plusieurs certains certaines autre autres suivant suivante entre selon via sans".split()
    ),
    verb_cues=frozenset("on nous vous se peut faut doit".split()),
    respell=_with_elisions,
)
