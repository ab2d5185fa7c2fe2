from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, strategies

from adaptation import PrelectError
from api.timetable import read_timetable
from api.timetable.entries import Reading

NOW = datetime(2027, 3, 1, tzinfo=UTC)


def read(text, encoding="utf-8", **reading):
    entries = read_timetable(text.encode(encoding), Reading(now=NOW, **reading)).entries.values()
    return [
        f"{entry.starts_at.astimezone(UTC):%m-%d %H:%M} {entry.title}{' (off)' * entry.cancelled}" for entry in entries
    ]


def calendar(*events, head=""):
    body = "".join(f"BEGIN:VEVENT\n{event}\nEND:VEVENT\n" for event in events)
    return f"BEGIN:VCALENDAR\nVERSION:2.0\n{head}{body}END:VCALENDAR\n".replace("\n", "\r\n")


SERIES = calendar(
    "UID:a\nSUMMARY:Ökologie\\, Teil 1\nDTSTART;TZID=W. Europe Standard Time:20270222T101500\n"
    "RRULE:FREQ=WEEKLY;UNTIL=20270412T235959Z\nEXDATE;TZID=W. Europe Standard Time:20270308T101500",
    "UID:a\nSUMMARY:Moved\nRECURRENCE-ID;TZID=Europe/Berlin:20270315T101500\nDTSTART;TZID=Europe/Berlin:20270316T140000",
    "UID:a\nSUMMARY:Off\nRECURRENCE-ID:20270322T091500Z\nDTSTART:20270322T091500Z\nSTATUS:CANCELLED",
    "UID:b\nSUMMARY:Holiday\nDTSTART;VALUE=DATE:20270329",
    "UID:c\nSUMMARY:Canceled: Guest\n  talk\nDTSTART:20270413T120000Z",
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_series_with_exceptions_across_summer_time(encoding):
    title = "Ökologie, Teil 1"
    later = [f"{day} 08:15 {title}" for day in ("03-29", "04-05", "04-12")]
    assert read(SERIES.replace("VEVENT", "VEVENT ")) == read(SERIES)
    assert read(SERIES, encoding) == [
        f"03-01 09:15 {title}",
        "03-16 13:00 Moved",
        "03-22 09:15 Off (off)",
        *later,
        "04-13 12:00 Guest talk (off)",
    ]


def test_calendars_that_leave_the_zone_or_the_end_open():
    event = "SUMMARY:A\nDTSTART:20270302T100000"
    assert (
        read(calendar(event), zone="America/New_York")
        == read(calendar(event, head="X-WR-TIMEZONE:America/New_York\n"))
        == ["03-02 15:00 A"]
    )
    assert len(read(calendar(f"{event}Z\nRRULE:FREQ=WEEKLY"))) == 57
    folded = calendar(f"{event}Z".replace(":A", ":é")).encode().replace(b"\xc3\xa9", b"\xc3\r\n \xa9")
    assert [entry.title for entry in read_timetable(folded, Reading(now=NOW)).entries.values()] == ["é"]


@pytest.mark.parametrize(
    "text",
    [
        "title,start\nLight,2027-03-14T14:15:00+01:00",
        '"Subject","Start Date","Start Time","End Date","End Time","All day event"\n"Light","3/14/2027","2:15:00 PM","3/14/2027","4:00:00 PM","False"\n"Holiday","3/15/2027","12:00:00 AM","3/16/2027","12:00:00 AM","True"',
        "sep=;\nStundenplan SS 27;;\n\nBetreff;Beginnt am;Beginnt um\nLight;So, 14.03.27;14.15 Uhr\n;;",
        "Objet;Début;Heure\nLight;dimanche 14 mars 2027;14h15",
        "Course\tDate\tTime\nLight\t14/03/2027\t14:15-15:45",
        "Title,Date,Time\nLight,14-Mar-27,2:15pm - 4:00pm",
        "title,start\nLight,46460.59375",
        "title,start,time zone\nLight,2027/03/14 13:15,UTC",
    ],
)
def test_tables_as_people_export_them(text):
    assert read(text, "cp1252", zone="Europe/Berlin") == ["03-14 13:15 Light"]


def test_a_table_with_repeats_and_cancellations():
    text = "title,start,repeat,until,except,status\nA,2027-03-22 10:00,weekly,2027-04-05,2027-04-05,\nB,2027-03-02 10:00,,,,Cancelled"
    assert read(text, zone="Europe/Berlin") == [
        "03-22 09:00 A",
        "03-29 08:00 A",
        "04-05 08:00 A (off)",
        "03-02 09:00 B (off)",
    ]
    assert read("title,start\nA,03/04/2027 10:00", zone="UTC", dates="dmy") == ["04-03 10:00 A"]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("title,start\nA,03/04/2027 10:00Z", "give the date order"),
        ("title,start\nA,2027-03-04 10:00", "line 2: .* names no time zone"),
        ("title,start\n\nA,Monday 10:00", "line 3: “Monday 10:00” is no date"),
        ("title,start\nA,2027-03-04 10:00 CST", "is no date"),
        ("title,start,repeat\nA,2027-03-04T10:00Z,weekly", "no end"),
        ("room,seats\n1,2", "no header"),
        (SERIES[:300], "cut short"),
        (calendar("SUMMARY:A\nDTSTART:20270302T100000Z\nRRULE:FREQ=SECONDLY"), "too often"),
        (calendar("SUMMARY:A\nDTSTART;TZID=Campus:20270302T100000"), "'Campus' is unknown"),
        (calendar("SUMMARY:A\nDTSTART:soon"), "damaged"),
    ],
)
def test_what_is_unclear_is_refused(text, phrase):
    with pytest.raises(PrelectError, match=phrase):
        read(text)


@given(
    strategies.sampled_from([SERIES, "title,date,time,repeat,until\nA,14/03/2027,10:15,weekly,2027-04-01"]),
    strategies.floats(0, 1),
    strategies.text('09:;,=/\nTZ"', max_size=3),
)
def test_no_damage_crashes_a_reader(text, share, damage):
    place = int(share * len(text))
    try:
        assert len(read(text[:place] + damage + text[place + 2 :], zone="UTC")) < 500
    except PrelectError as error:
        assert "; " in str(error)


def test_importing_again_moves_and_cancels(start, prelect, tmp_path):
    service, first = start(), datetime.now(UTC).replace(microsecond=0) + timedelta(days=2)
    days = [f"{first + timedelta(days=day):%Y%m%dT%H%M%SZ}" for day in range(4)]
    series = f"UID:a\nSUMMARY:Ecology\nORGANIZER:mailto:Staff@example.edu\nDTSTART:{days[0]}\nRRULE:FREQ=DAILY;COUNT=3"

    def send(*events, query=""):
        reply = service.api.post(f"/timetable{query}", files={"file": ("a.ics", calendar(*events))}).json()
        return [reply[name] for name in ("created", "changed", "cancelled", "unchanged")]

    assert [send(series, query="?dry_run=true"), send(series), send(series)] == [
        [3, 0, 0, 0],
        [3, 0, 0, 0],
        [0, 0, 0, 3],
    ]
    assert send(
        f"{series}\nEXDATE:{days[1]}", f"UID:a\nSUMMARY:Ecology\nRECURRENCE-ID:{days[2]}\nDTSTART:{days[3]}"
    ) == [0, 1, 1, 1]
    lectures = service.get("/lectures")["items"]
    assert [lecture["state"] for lecture in lectures] == ["waiting", "cancelled", "waiting"]
    assert datetime.fromisoformat(lectures[2]["starts_at"]) == first + timedelta(days=3)
    assert (lectures[0]["course"], lectures[0]["lecturer"]) == ("Ecology", "staff@example.edu")

    (path := tmp_path / "a.ics").write_text(calendar(series))
    data = "--data", service.service.store.root
    assert "0 created, 2 changed" in prelect("timetable", path, *data).out
    path.write_text(f"title,start,language\nGood,{days[0]},en\nBad,{days[1]},Klingon")
    assert prelect("timetable", path, *data).refused("“Bad”, language") and service.get("/lectures")["total"] == 3
    assert service.files() == []
