"""The grammar of a timetable's dates and times."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, strategies

from adaptation import PrelectError
from api.timetable import calendar as calendars
from api.timetable.dates import moment, spans
from tests.api.test_timetable import calendar, read

TIMES = {
    "09:00": [
        "9-11",
        "9 - 11 Uhr",
        "9am-10am",
        "9h-11h",
        "9h00 à 10h30",
        "09:00-10:30",
        "9 s.t.",
        "0900-1030",
        "9",
        "0.375",
    ],
    "09:15": ["9 c.t.", "9-11 c.t.", "9:00 Uhr (c.t.)", "9.15–10.45", "9:15 to 10:45 a.m.", "09:15:00-10:45:00"],
    "11:30": ["11:30-1 PM", "11:30 - 12:45pm", "11:30am-1:00pm", "11:30-01:00"],
    "12:00": ["12-2pm", "noon", "12 PM"],
    "16:00": ["4:00-5:30 PM", "4–6 p.m.", "4:00pm-5:30pm", "16 bis 18 Uhr", "4PM"],
}


@pytest.mark.parametrize(("start", "text"), [(start, text) for start, texts in TIMES.items() for text in texts])
def test_a_range_gives_its_start(start, text):
    expected = datetime.fromisoformat(f"2027-04-06 {start}"), True
    assert moment("2027-04-06", text, True) == expected
    assert text == "0.375" or moment(f"6.4.2027 {text}", "", True) == expected


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("2027-04-06T08:00-09:00", "17:00"),
        ("2027-04-06 10:00:00-11:00", "21:00"),
        ("2027-04-06 10:00-05:00", "15:00"),
        ("2027-04-06 10:00 +0530", "04:30"),
        ("20270406T100000Z", "10:00"),
        ("6 April 2027, 10-12 CEST", "08:00"),
        ("Tue, April 6th, 2027 at 2-3pm EDT", "18:00"),
        ("mardi 6 avril 2027 à 10h UTC+2", "08:00"),
        ("Di., 6. April 2027 um 10 Uhr (Europe/Vienna)", "08:00"),
    ],
)
def test_zones(text, utc):
    assert f"{moment(text, '', True)[0].astimezone(UTC):%m-%d %H:%M}" == f"04-06 {utc}"


def test_an_unclear_abbreviation_is_read_in_the_given_zone():
    assert moment("2027-04-06 10:00 BST", "", True, ZoneInfo("Europe/London"))[0].astimezone(UTC).hour == 9


@pytest.mark.parametrize(
    "text", ["room 12", "10 or 12", "25:00", "10:75", "14-9", "13 am", "10 BST", "10-12-14", "tba", "3rd", "10 A/B"]
)
def test_other_text_is_no_time(text):
    with pytest.raises(ValueError):
        moment("2027-04-06", text, True)


@given(strategies.integers(7, 20), strategies.integers(0, 59), strategies.integers(20, 170), strategies.data())
def test_any_range_on_either_clock(hour, minute, length, data):
    start, end = (datetime(2027, 4, 6, *divmod(60 * hour + minute + more, 60)) for more in (0, length))
    first, last = data.draw(
        strategies.sampled_from([("%H:%M", "%H:%M"), ("%I:%M", "%I:%M %p"), ("%I:%M%p", "%I:%M%p"), ("%Hh%M", "%Hh%M")])
    )
    dash = data.draw(strategies.sampled_from(["-", " - ", "–", " to "]))
    assert moment("2027-04-06", f"{start:{first}}{dash}{end:{last}}", True) == (start, True)


@pytest.mark.parametrize(
    "text",
    [
        "08.03.2027-22.03.2027",
        "2027-03-08 to 2027-03-22",
        "8.-22.3.2027",
        "2027-03-08-2027-03-22",
        "8 Mar 2027 – 22 Mar 2027",
    ],
)
def test_ranges_of_dates(text):
    assert list(spans(f"{text}; 5.4.2027", True)) == [(date(2027, 3, 8), date(2027, 3, 22)), (date(2027, 4, 5),) * 2]


def test_a_series_keeps_its_hour_and_leaves_out_a_whole_range():
    text = "title,start,repeat,until,except\nA,2027-03-01 10:00 CET,Bi-Weekly,2027-04-12,14.3.2027 bis 30.3.2027"
    assert read(text) == ["03-01 09:00 A", "03-15 09:00 A (off)", "03-29 08:00 A (off)", "04-12 08:00 A"]


def test_a_rule_that_never_comes_true_costs_a_bounded_time(monkeypatch):
    monkeypatch.setattr(calendars, "_SECONDS", 3)
    rule = "DTSTART:20270302T100000Z\nRRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30"
    with pytest.raises(PrelectError, match="never comes true"):
        read(calendar(*(f"UID:{number}\n{rule}" for number in range(40))))


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("生物化学", "gbk"),
        ("数学", "gbk"),
        ("線形代数", "cp932"),
        ("물리학", "cp949"),
        ("Химия", "cp1251"),
        ("Größe", "cp1252"),
    ],
)
def test_a_short_table_in_a_code_page(title, encoding):
    assert read(f"title,start\n{title},2027-03-04T10:00Z", encoding) == [f"03-04 10:00 {title}"]
