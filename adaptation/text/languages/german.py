"""German."""

import re

from adaptation.text.languages.dictionaries import gruut_words
from adaptation.text.languages.profile import LATIN, Entries, Frequencies, Numerals, Profile, Sounds, nouns, table

_UNITS = """
    % prozent; ‰ promille; ° grad; °C grad celsius; K kelvin; nm nanometer; μm mikrometer; mm millimeter;
    cm zentimeter; m meter; km kilometer; m2 quadratmeter; cm2 quadratzentimeter; km2 quadratkilometer; m3 kubikmeter;
    cm3 kubikzentimeter; ml milliliter; l liter; mg milligramm; g gramm; kg kilogramm; t tonne[n]; ns nanosekunde[n];
    μs mikrosekunde[n]; ms millisekunde[n]; s sekunde[n]; min minute[n]; h stunde[n]; m/s meter pro sekunde;
    m/s2 meter pro quadratsekunde; km/h kilometer pro stunde; Hz hertz; kHz kilohertz; MHz megahertz; GHz gigahertz;
    kB kilobyte; KB kilobyte; MB megabyte; GB gigabyte; TB terabyte; V volt; kV kilovolt; mA milliampere; Ω ohm; W watt;
    kW kilowatt; MW megawatt; kWh kilowattstunde[n]; J joule; kJ kilojoule; Pa pascal; dB dezibel; mol mol
"""
_ABBREVIATIONS = """
    z.B. zum beispiel; d.h. das heißt; u.a. unter anderem; z.T. zum teil; i.d.R. in der regel; u.U. unter umständen;
    o.ä. oder ähnliches; s.o. siehe oben; s.u. siehe unten; usw. und so weiter; bzw. beziehungsweise; ca. circa;
    etc. et cetera; vgl. vergleiche; ggf. gegebenenfalls; evtl. eventuell; inkl. inklusive; bzgl. bezüglich;
    sog. sogenannte; Dr. doktor; Prof. professor; Abb. abbildung; Kap. kapitel; Nr. nummer; Bsp. beispiel;
    Def. definition; Mio. millionen; Mrd. milliarden; Jh. jahrhundert; vs. versus; Abs. absatz
"""
_SYMBOLS = """
    & und; + plus; = gleich; × mal; ± plus minus; ≤ kleiner gleich; ≥ größer gleich; ≠ ungleich; ≈ ungefähr;
    ∞ unendlich; √ wurzel aus; % prozent; # sharp; ² quadrat; ³ hoch drei; α alpha; β beta; γ gamma; δ delta;
    ε epsilon; η eta; θ theta; κ kappa; λ lambda; μ my; ν ny; ξ xi; π pi; ρ rho; σ sigma; τ tau; φ phi; χ chi; ψ psi;
    ω omega
"""
_LETTERS = """
    a aː; b b eː; c t s eː; d d eː; e eː; f ɛ f; g g eː; h h aː; i iː; j j ɔ t; k k aː; l ɛ l; m ɛ m; n ɛ n; o oː;
    p p eː; q k uː; r ɛ ʁ; s ɛ s; t t eː; u uː; v f aʊ̯; w v eː; x ɪ k s; y ʏ p s ɪ l ɔ n; z t s ɛ t; ä ɛː; ö øː; ü yː
"""
_FROM_ENGLISH = """
    AA ɔ; AE ɛ; AH ə; AO oː; AW aʊ̯; AY aɪ̯; B b; CH t ʃ; D d; DH d; EH ɛ; ER ɐ; EY ɛ ɪ; F f; G g; HH h; IH ɪ; IY iː;
    JH d ʒ; K k; L l; M m; N n; NG ŋ; OW oː; OY ɔʏ̯; P p; R ʁ; S s; SH ʃ; T t; TH s; UH ʊ; UW uː; V v; W v; Y j;
    Z z; ZH ʒ
"""
_MONTHS = "januar februar märz april mai juni juli august september oktober november dezember"
_SPOKEN = """
    äh ähm hm okay naja sozusagen quasi vorlesung folie folien kapitel null elf zwölf dreizehn vierzehn fünfzehn
    sechzehn siebzehn achtzehn neunzehn zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig hundert
    einhundert tausend eintausend komma plus minus beziehungsweise gibt's geht's
"""
# ß follows a long vowel or a diphthong, which spelling alone does not show; so these are the stems that have it.
_SHARP_S = re.compile(
    r"(?:[bhmrw]|fl|dr|schl|sch)eiss(?!ch|pr|tad|tr|tel|eit|ieg)|(?:fl|g|n|sch|spr|l|st|h)iess|[aä]usser(?!i)|^(?:dr)?aussen(?!d)"
    r"|preuss|scheuss|strauss|gr[oö]ss(?!ist)|strasse|f[uü]ss(?!ion|el)|sp[aä]ss(?!a)|gr[uü]ss|süss|st[oö]ss|bl[oö]ss(?!om)|gefäss"
    r"|mäss|massen$(?<!^massen)|mass(?=n|st|geb|gab|reg)|(?<!^)mass$|buss(?=geld)|^(?:be|ver)?sass(?:en)?$|vergass"
)
# The dictionary writes some sounds in two ways.
_SAME_SOUND = {"a eː": "aɪ̯", "a oː": "aʊ̯", "t͡s": "t s", "t͡ʃ": "t ʃ", "d͡ʒ": "d ʒ", "χ": "x"}


def _dictionary() -> Entries:
    variant = re.compile("|".join(_SAME_SOUND))
    for word, phones in gruut_words("de"):
        yield _sharp(word), tuple(variant.sub(lambda match: _SAME_SOUND[match[0]], phones).split())


def _sharp(word: str) -> str:
    """wordfreq and the dictionary both write ß as ss."""
    return _SHARP_S.sub(lambda match: match[0].replace("ss", "ß"), word) if "ss" in word else word


def _with_sharp_s(frequencies: Frequencies) -> Frequencies:
    return {_sharp(word): share for word, share in frequencies.items()}


def _inflect(word: str) -> list[str]:
    stem = re.sub("(?<=....)(?:e[mnrs]?|s)$", "", word)
    return [stem + ending for ending in ("", "e", "en", "s")]


GERMAN = Profile(
    code="de",
    numerals=Numerals(
        point="komma",
        minus="minus",
        until="bis",
        over="durch",
        power="hoch",
        hours="uhr",
        one="ein",
        ordinal_suffix=r"\.(?= ?[^\W\d])|te[mnrs]?",
        ordinal_dot="[a-zäöü]|Jahrhundert|Semester|Kapitel|Auflage|Ordnung|Platz|Klasse|Vorlesung|Übung",
        decade_suffix="er",
        decade_ending="er",
        fractions=table("1/2 ein halb; 1/3 ein drittel; 2/3 zwei drittel; 1/4 ein viertel; 3/4 drei viertel"),
        months=tuple(_MONTHS.split()),
        date="{nth}n {month} {year}",
        scales=("Millionen", "Milliarden"),
        units=nouns(_UNITS),
        currencies=nouns("$ dollar; € euro; £ pfund"),
    ),
    sounds=Sounds(_dictionary, table(_LETTERS), {"": "s"}, table(_FROM_ENGLISH)),
    letter=LATIN,
    spoken_words=frozenset(_SPOKEN.split()),
    abbreviations=table(_ABBREVIATIONS),
    spaced_abbreviations=True,
    symbols=table(_SYMBOLS),
    links=("", "s", "es", "n", "en"),
    most_parts=4,
    endings=("e", "en", "er", "es", "n"),
    inflect=_inflect,
    respell=_with_sharp_s,
)
