"""English."""

import re

from adaptation.text.languages.dictionaries import cmudict
from adaptation.text.languages.profile import LATIN, Numerals, Profile, Sounds, nouns, table

_UNITS = """
    % percent; ‰ per mille; ° degree[s]; °C degree[s] celsius; °F degree[s] fahrenheit; K kelvin;
    nm nanometer[s]; μm micrometer[s]; mm millimeter[s]; cm centimeter[s]; m meter[s]; km kilometer[s];
    ft [foot|feet]; mi mile[s]; m2 square meter[s]; cm2 square centimeter[s]; km2 square kilometer[s];
    m3 cubic meter[s]; cm3 cubic centimeter[s]; ml milliliter[s]; mL milliliter[s]; L liter[s];
    μl microliter[s]; μL microliter[s]; nM nanomolar; μM micromolar; mM millimolar; μV microvolt[s]; μF microfarad[s];
    μg microgram[s]; mg milligram[s]; g gram[s]; kg kilogram[s]; lb pound[s]; lbs pound[s]; oz ounce[s];
    ps picosecond[s]; ns nanosecond[s]; μs microsecond[s]; ms millisecond[s]; s second[s]; sec second[s];
    min minute[s]; h hour[s]; hr hour[s]; hrs hour[s]; m/s meter[s] per second; m/s2 meter[s] per second squared;
    km/h kilometer[s] per hour; mph mile[s] per hour; Hz hertz; kHz kilohertz; MHz megahertz; GHz gigahertz;
    kB kilobyte[s]; KB kilobyte[s]; MB megabyte[s]; GB gigabyte[s]; TB terabyte[s]; KiB kibibyte[s];
    MiB mebibyte[s]; GiB gibibyte[s]; kbps kilobit[s] per second; Mbps megabit[s] per second;
    Gbps gigabit[s] per second; mV millivolt[s]; V volt[s]; kV kilovolt[s]; mA milliamp[s]; Ω ohm[s];
    mW milliwatt[s]; W watt[s]; kW kilowatt[s]; MW megawatt[s]; GW gigawatt[s]; kWh kilowatt hour[s];
    J joule[s]; kJ kilojoule[s]; kcal kilocalorie[s]; eV electron volt[s]; Pa pascal[s]; kPa kilopascal[s];
    dB decibel[s]; mol mole[s]; ppm part[s] per million; rpm revolution[s] per minute
"""
_ABBREVIATIONS = """
    e.g. for example; i.e. that is; etc. et cetera; vs. versus; cf. compare; al. al; approx. approximately;
    Dr. doctor; Prof. professor; Mr. mr; Mrs. mrs; Ms. ms; Jr. junior; St. saint; Fig. figure; fig. figure;
    Eq. equation; eq. equation; Ch. chapter; Sec. section; Vol. volume; pp. pages; Dept. department; Inc. inc;
    w.r.t. with respect to; w/o without; w/ with; Ph.D. phd; resp. respectively; Jan. january; Feb. february;
    Apr. april; Aug. august; Sep. september; Sept. september; Oct. october; Nov. november; Dec. december
"""
_SYMBOLS = """
    & and; + plus; = equals; × times; ± plus or minus; ≤ less than or equal to; ≥ greater than or equal to;
    ≠ not equal to; ≈ approximately; ∞ infinity; √ square root of; % percent; # sharp; ² squared; ³ cubed;
    α alpha; β beta; γ gamma; δ delta; ε epsilon; ζ zeta; η eta; θ theta; ι iota; κ kappa; λ lambda; μ mu; ν nu;
    ξ xi; π pi; ρ rho; σ sigma; τ tau; φ phi; χ chi; ψ psi; ω omega
"""
_LETTERS = """
    a EY; b B IY; c S IY; d D IY; e IY; f EH F; g JH IY; h EY CH; i AY; j JH EY; k K EY; l EH L; m EH M; n EH N; o OW;
    p P IY; q K Y UW; r AA R; s EH S; t T IY; u Y UW; v V IY; w D AH B AH L Y UW; x EH K S; y W AY; z Z IY
"""
_MONTHS = "january february march april may june july august september october november december"
_SPOKEN = """
    okay ok uh um er ah oh hmm yeah gonna wanna gotta anyway basically alright lecture lectures slide slides chapter
    examples let's we'll we've here's there's you'll you've i'll they're zero eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million
    plus minus equals percent cetera versus
"""


_POINTERS = """
    each every another several different particular following previous next same given above below many much few less
    various certain using used uses via per versus within without between among under into through during against
    might must may should shall cannot does don't doesn't containing called based let whether whose either both while
    often always never still very too thus hence therefore etc al
"""


def _inflect(word: str) -> list[str]:
    """The singular of a plural, or else the plural."""
    if singular := re.fullmatch(r"(.+)ies|(.+(?:ss|x|ch|sh))es|(.+[^siu'])s", word):
        return [f"{singular[1]}y" if singular[1] else singular[2] or singular[3]]
    if re.search(r"(?:ing|ed|ly|s|al|ic)$|'", word):
        return []
    return [re.sub(r"(?<=[^aeiou])y$", "ie", word) + ("es" if re.search("(?:x|ch|sh)$", word) else "s")]


_CLASSICAL = ("us", "i"), ("um", "a"), ("ion", "ia"), ("non", "na"), ("sis", "ses"), ("ix", "ices"), ("ex", "ices")
_VERB = re.compile(r"(\w{3,}(?:iz|ys|yz|is|at))(?:e|es|ed|ing)")


def _irregular(word: str) -> list[str]:
    """Latin and Greek plurals or their singulars, the plurals that `_inflect` does not dare, and a verb's forms."""
    forms = [
        word.removesuffix(ending) + other
        for pair in _CLASSICAL
        for ending, other in (pair, pair[::-1])
        if word.endswith(ending) and len(word) > len(ending) + 2
    ]
    if re.search("(?:al|ic|ing|u|i)$", word):
        forms.append(word + "s")
    if word.endswith(("us", "a")):
        forms.append(word + ("es" if word.endswith("us") else "e"))
    if word.endswith(("ae", "us", "is")):
        forms.append(word[:-1])
    if verb := _VERB.fullmatch(word):
        forms += (verb[1] + ending for ending in ("e", "es", "ed", "ing"))
    return forms


def _variants(word: str) -> list[str]:
    """British for American spellings, and the reverse."""
    pairs = (
        (r"(?<=\w{3}[iy])s(?=e[sdr]?$|ing$|ation)", "z"),
        (r"(?<=\w{3}[iy])z(?=e[sdr]?$|ing$|ation)", "s"),
        (r"(?<=\w{3})our(?=s?$|ed$|ing$|al$|hood)", "or"),
        (r"(?<=\w{2}[tb])re(?=s?$)", "er"),
        (r"(?<=\w{3}e)ll(?=ed$|ing$)", "l"),
    )
    return [other for pattern, letters in pairs if (other := re.sub(pattern, letters, word)) != word]


ENGLISH = Profile(
    code="en",
    variants=_variants,
    prefixes=("anti", "auto", "hyper", "inter", "meta", "micro", "multi", "non", "pre", "pseudo", "sub", "super"),
    endings=("s", "es", "ed", "d", "ing", "ly", "er", "y"),
    derivations=tuple(
        "ation ations ion ions ization ity ability able ness ment ments ing ed ive ly ize ized less".split()
    ),
    pointers=frozenset(_POINTERS.split()),
    verb_cues=frozenset("to we you can will must may not should cannot".split()),
    adverb=r"\w{3,}(?:al|t|e|ous|m|ri|d)ly",
    numerals=Numerals(
        decimal_mark=".",
        group_marks=",",
        point="point",
        minus="minus",
        until="to",
        over="over",
        power="to the",
        ordinal_power=True,
        on_the_hour="o'clock",
        zero_digit="oh",
        unspoken=frozenset({"and"}),
        ordinal_suffix="st|nd|rd|th",
        decade_suffix="'?s",
        fractions=table("1/2 one half; 1/3 one third; 2/3 two thirds; 1/4 one quarter; 3/4 three quarters"),
        months=tuple(_MONTHS.split()),
        date="{month} {nth} {year}",
        day_first=False,
        scales=("thousand", "million", "billion", "trillion"),
        units=nouns(_UNITS),
        currencies=nouns("$ dollar[s]; € euro[s]; £ pound[s]; ¥ yen"),
    ),
    sounds=Sounds(
        dictionary=cmudict,
        letters=table(_LETTERS),
        plural={"": "Z"}
        | dict.fromkeys(["P", "T", "K", "F", "TH"], "S")
        | dict.fromkeys(["S", "Z", "SH", "ZH", "CH", "JH"], "IH Z"),
    ),
    letter=LATIN,
    spoken_words=frozenset(_SPOKEN.split()),
    abbreviations=table(_ABBREVIATIONS),
    symbols=table(_SYMBOLS),
    inflect=_inflect,
    irregular=_irregular,
    possessive="'s",
    capitalized=frozenset({"i", "i'm", "i'll", "i've", "i'd", "mr", "mrs"}),
)
