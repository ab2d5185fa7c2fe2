"""Reading numbers aloud, with their dates, times, money and units."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from num2words import num2words

from adaptation.text.languages.profile import WORD, Profile

_YEARS = range(1100, 2100)
_MOST_DIGITS = 15  # nobody reads out a longer run


def _either(options: Iterable[str]) -> str:
    return "(?:" + ("|".join(map(re.escape, sorted(options, key=len, reverse=True))) or "(?!)") + ")"


class NumberReader:
    """`pattern` finds a numeric expression, and `read` gives its words."""

    def __init__(self, profile: Profile) -> None:
        self.language = profile.code
        self.numerals = numerals = profile.numerals
        self.spell = lru_cache(maxsize=1 << 16)(self._spell)
        self._named_powers = {"2": profile.symbols.get("²"), "3": profile.symbols.get("³")}
        self.months = {name[:length]: name for name in numerals.months for length in (3, 4, None)}
        month_forms = [form for name in self.months for form in (name.title(), *[name] * numerals.day_first)]
        month = _either(month_forms)
        mark = re.escape(numerals.decimal_mark)
        number = (
            rf"(?:[1-9]\d{{0,2}}(?:[{numerals.group_marks}]\d{{3}})+(?!\d)|\d+)(?:[{mark}.]\d+)?|(?<![\w.]){mark}\d+"
        )
        signed = rf"(?:(?<![^\s(=\[])-)?(?:{number})"
        ordinal, day = numerals.ordinal_suffix, r"(?:3[01]|[12]\d|0?[1-9])"
        currency, scale = _either(numerals.currencies), _either(numerals.scales)
        # A single letter right after a number is more often a variable ("2m") than a unit.
        letters = [unit for unit in numerals.units if len(unit) == 1 and unit.isalpha()]
        unit = rf"(?: ?{_either(numerals.units.keys() - letters)}| {_either(letters)})(?![\w/'])"
        rules: list[tuple[str, Callable[..., str]]] = [
            (r"\^[{(]?(-?\d{1,3})(?![\d.,]\d|\d)[})]?", self._power),
            (rf"(\d{{4}})-(0[1-9]|1[0-2])-({day})(?!\d)", self._date),
            (rf"({day})[./]({day})[./](\d{{4}})(?!\d)", self._numeric_date),
            (
                rf"({month})\.? ({day})(?:{ordinal})?(?:,? (\d{{4}}))?(?!\w|[.,:]\d)",
                lambda m, d, y: self._date(y, m, d),
            ),
            (rf"({day})(?:{ordinal}|\.)? ({month})(?:\.?,? (\d{{4}}))?(?!\w)", lambda d, m, y: self._date(y, m, d)),
            (r"([01]?\d|2[0-3]):([0-5]\d)(?![\d:])", self._time),
            (rf"({currency}) ?({number})(?: ({scale})\b)?", self._money),
            (rf"({number})(?: ({scale}))? ?({currency})(?!\d)", lambda n, s, c: self._money(c, n, s)),
            (rf"(\d{{1,{_MOST_DIGITS}}})(?:{ordinal})(?!\w)", lambda n: self.spell(int(n), "ordinal")),
            (rf"(\d\d\d0|[2-9]0)(?:{numerals.decade_suffix})(?!\w)", self._decade),
            (r"(\d+)/(\d+)(?![\d/]|[.,]\d)", self._fraction),
            (rf"(?!\d{{1,3}}(?:[{numerals.group_marks}]\d{{3}})+(?!\d))(\d+(?:\.\d+){{2,}})", self._dotted),
            (rf"({signed})(?:-({number})(?![-\d]))?({unit})?", self._quantity),
        ]
        self.rules = [(re.compile(pattern), read) for pattern, read in rules]
        self.pattern = "|".join(f"(?:{pattern})" for pattern, _ in rules)
        # The spaces inside such expressions. Both patterns start with what is quick to search for.
        follows = rf"(?:{scale}\s{currency}|{_either([*numerals.units, *numerals.currencies, *numerals.scales])})"
        grouped = r"|\s(?=\d{3}(?!\d))" if " " in numerals.group_marks else ""
        self.after_digit = re.compile(
            rf"[0-9](?:(?:(?:{ordinal}|\.)?\s{month}|\s{follows}|,\s(?=\d{{4}}\b))(?![^\W\d²³])"
            rf"|(?<!\d{{3}})\.\s(?={numerals.ordinal_dot}){grouped})"
        )
        leads = [*numerals.currencies, *month_forms, *(f"{form}." for form in month_forms if len(form) < 5)]
        behind = "|".join(f"(?<={re.escape(lead)} )" for lead in leads) or "(?!)"
        self.before_digit = re.compile(f" (?=[0-9])(?:{behind})")

    def read(self, text: str, start: int) -> str:
        """The words of the expression that `pattern` matches at `start`."""
        return next(read(*match.groups()) for rule, read in self.rules if (match := rule.match(text, start)))

    def _spell(self, number: int, kind: str = "cardinal") -> str:
        try:
            spoken = num2words(number, lang=self.language, to=kind)
        except (NotImplementedError, OverflowError, AttributeError, KeyError, IndexError, TypeError):
            return "" if kind == "cardinal" else self.spell(number)
        return " ".join(word for word in WORD.findall(spoken.lower()) if word not in self.numerals.unspoken)

    def _digits(self, digits: str) -> str:
        return " ".join(self.spell(int(digit)) for digit in digits)

    def _number(self, written: str, may_be_year: bool = False) -> str:
        if len(written) > 2 * _MOST_DIGITS:
            return ""
        sign = self.numerals.minus if written.startswith("-") else ""
        plain = re.sub(rf"(?<=\d)(?<!^0)[{self.numerals.group_marks}](?=\d{{3}}(?!\d))", "", written.lstrip("-"))
        whole, _, fraction = plain.replace(",", ".").partition(".")
        if len(whole) > _MOST_DIGITS:
            return ""
        if whole == written and may_be_year and int(whole) in _YEARS:
            return self.spell(int(whole), "year")
        spoken = self._digits(whole) if whole[:1] in ("", "0") else self.spell(int(whole))
        return f"{sign} {spoken} {self.numerals.point if fraction else ''} {self._digits(fraction)}"

    def _counted(self, number: str, noun: tuple[str, str], scale: str | None = None) -> str:
        if number == "1" and not scale:
            return f"{self.numerals.one or self.spell(1)} {noun[0]}"
        return f"{self._number(number)} {(scale or '').lower()} {noun[1]}"

    def _quantity(self, first: str, last: str | None, unit: str | None) -> str:
        lead = f"{self._number(first, may_be_year=not unit)} {self.numerals.until}" if last else ""
        if unit:
            return f"{lead} {self._counted(last or first, self.numerals.units[unit.strip()])}"
        return f"{lead} {self._number(last or first, may_be_year=True)}"

    def _money(self, currency: str, number: str, scale: str | None) -> str:
        noun = self.numerals.currencies[currency]
        if not scale and (cents := re.fullmatch(rf"(.+){re.escape(self.numerals.decimal_mark)}(\d\d)", number)):
            return f"{self._counted(cents[1], noun)} {self.spell(int(cents[2])) if int(cents[2]) else ''}"
        return self._counted(number, noun, scale)

    def _date(self, year: str | None, month: str, day: str) -> str:
        if not month.isdigit():
            month = self.months[month.lower()]
        elif self.numerals.months and int(month) <= 12:
            month = self.numerals.months[int(month) - 1]
        else:
            month = self.spell(int(month))
        nth = self.spell(int(day), "ordinal")
        spoken_day = nth if int(day) == 1 else self.spell(int(day))
        return self.numerals.date.format(
            day=spoken_day, nth=nth, month=month, year=self._number(year or "", True) if year else ""
        )

    def _numeric_date(self, first: str, second: str, year: str) -> str:
        day_first = int(first) > 12 or (self.numerals.day_first and int(second) <= 12)
        return self._date(year, second, first) if day_first else self._date(year, first, second)

    def _time(self, hour: str, minute: str) -> str:
        numerals = self.numerals
        minutes = f"{numerals.zero_digit if minute < '10' else ''} {self.spell(int(minute))}"
        return f"{self.spell(int(hour))} {numerals.hours} {minutes if int(minute) else numerals.on_the_hour}"

    def _decade(self, year: str) -> str:
        spoken = self._number(year, may_be_year=True).rstrip()
        return spoken[:-1] + "ies" if spoken.endswith("y") else spoken + self.numerals.decade_ending

    def _fraction(self, above: str, below: str) -> str:
        named = self.numerals.fractions.get(f"{above}/{below}")
        return named or f"{self._number(above)} {self.numerals.over} {self._number(below)}"

    def _power(self, exponent: str) -> str:
        if named := self._named_powers.get(exponent):
            return named
        ordinal = self.numerals.ordinal_power and int(exponent) > 0
        return f"{self.numerals.power} {self.spell(int(exponent), 'ordinal') if ordinal else self._number(exponent)}"

    def _dotted(self, version: str) -> str:
        return f" {self.numerals.point} ".join(map(self._number, version.split(".")))
