"""The same data, written in other ways."""

import csv
import datetime
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.data.cells.bulk import parse_numbers, split_stamps
from core.data.cells.numbers import parse_number
from core.data.cells.times import parse_clock, parse_length, parse_moment
from core.errors import BadInput
from tests.support import read

STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d. %m. %Y %H:%M:%S",
    "%Y%m%dT%H%M%SZ",
    "%Y-%m-%d_%H.%M.%S",
    "%Y-%m-%d %H:%M:%S CET",
    "%Y-%m-%d %H:%M:%S GMT+1",
    "%a %b %d %H:%M:%S %Y",
    "%B %d, %Y %H:%M:%S",
    "%d/%b/%Y:%H:%M:%S +0100",
    "%d%b%Y:%H:%M:%S",
    "%H:%M:%S %d.%m.%Y",
]
START = datetime.datetime(2026, 3, 14, 23, 30)


def codes(observations):
    return [notice.code for notice in observations.notices]


@pytest.mark.parametrize("spelling", STAMPS)
def test_a_lone_column_of_stamps(spelling):
    stamps = [(START + datetime.timedelta(seconds=s)).strftime(spelling) for s in (0, 61, 1900, 4000)]
    observations = read("\n".join(["at", *stamps]), read_as="arrivals")
    assert (observations.values.tolist(), observations.notices) == ([61, 1839, 2100], ())


@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(0, 10**8)), min_size=3, max_size=8),
    st.sampled_from(STAMPS),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["{:.2f}", "{:,.2f}"]),
    st.sampled_from([{}, str.maketrans(".,", ",."), str.maketrans(".,", ", ")]),
    st.sampled_from([str, str.upper, str.lower]),
)
def test_a_log_reads_the_same_however_it_is_written(rows, stamp, separator, encoding, number, marks, case):
    gaps, cents = zip(*rows, strict=True)
    times = [START + datetime.timedelta(seconds=int(s)) for s in np.cumsum(gaps)]
    cells = [(at.strftime(stamp), number.format(c / 100).translate(marks)) for at, c in zip(times, cents, strict=True)]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([("Arrivée", "Coût"), *cells])
    content = case(text.getvalue()).encode(encoding)
    assert read(content, column="Arrivée", read_as="arrivals").values.tolist() == list(gaps[1:])
    assert read(content, column="Coût").values.tolist() == [c / 100 for c in cents]


@given(st.lists(st.text("0123456789eE+-.,", max_size=6) | st.floats().map(repr), max_size=4), st.sampled_from(".,"))
def test_a_column_of_numbers_agrees_with_its_cells(cells, mark):
    each = np.array([parse_number(cell, mark) for cell in cells], dtype=float)
    assert parse_numbers(cells, mark).tobytes() == each.tobytes()


@given(
    st.lists(st.datetimes(), min_size=1, max_size=5),
    st.sampled_from([*STAMPS, "%H:%M", "%I:%M %p", "%H:%M:%S.%f", "%Y-%m-%dT%H:%M:%S,%f-03:30", "%H:7%S", "é %H:%M"]),
)
def test_a_column_of_stamps_agrees_with_its_cells(moments, spelling):
    cells = [moment.strftime(spelling) for moment in moments]
    stamps = split_stamps(cells)
    for cell, hour, minutes, seconds in zip(cells, stamps.hour, stamps.minutes, stamps.seconds, strict=True):
        whole = parse_moment(stamps.hours[hour])
        assert (whole and whole._replace(clock=whole.clock + 60 * minutes + seconds)) == parse_moment(cell)


@given(
    st.integers(0, 99),
    st.integers(0, 59),
    st.integers(0, 59),
    st.sampled_from(["{}:{:02}:{:02}", "PT{}H{}M{}S", "{}h {}m {}s", "{} hours, {} minutes and {} seconds"]),
)
def test_any_length_reads_back(hours, minutes, seconds, spelling):
    assert parse_length(spelling.format(hours, minutes, seconds)) == 3600 * hours + 60 * minutes + seconds


@pytest.mark.parametrize(("text", "seconds"), [("1h30", 5400), ("1'30\"", 90), ("1.02:00:00", 93600), (".5 min", 30)])
def test_other_lengths(text, seconds):
    assert parse_length(text) == seconds


@pytest.mark.parametrize("text", ["9pm", "9 p.m.", "9.00 PM", "21h00", "21:00 Uhr"])
def test_nine_in_the_evening(text):
    assert parse_clock(text).clock == 21 * 3600


@pytest.mark.parametrize(
    "text", ["4. März 2026", "4 mars 2026", "4 de marzo de 2026", "4th of March 26", "2026年3月4日"]
)
def test_a_date_in_other_words(text):
    assert parse_moment(text).day == datetime.date(2026, 3, 4).toordinal()


@pytest.mark.parametrize(
    ("times", "keys", "gaps"),
    [
        (["2026-03-29 01:59 CET", "2026-03-29 03:01 CEST"], {}, [2]),
        (["90:00:00", "104:00:00"], {}, [840]),
        (["30 s", "1 min 30 s"], {}, [1]),
        (["26-03-04 23:59", "26-03-05 00:02"], {"date_order": "year-first"}, [3]),
    ],
)
def test_other_points_in_time(times, keys, gaps):
    assert read("\n".join(["at", *times]), read_as="arrivals", unit="minutes", **keys).values.tolist() == gaps


def two_days(first, second, again=True):
    rows = [f"{day if again or not i else ''},9:{i}{n}" for n, day in enumerate((first, second)) for i in range(6)]
    return "\n".join(["date,at", *rows])


@pytest.mark.parametrize(
    "log",
    [
        two_days("990201", "990202"),
        two_days("50228", "50301"),
        two_days("20260131", "20260201"),
        two_days("310126", "010226"),
        two_days("46053", "46054"),
        two_days("2026-01-31 00:00:00", "2026-02-01 00:00:00"),
        two_days("2026-01-31", "2026-02-01", again=False),
    ],
)
def test_a_column_of_dates_keeps_days_apart(log):
    assert read(log, column="at", read_as="arrivals").values.tolist() == [600] * 10


def test_a_compact_date_that_reads_two_ways_is_asked_about():
    log, keys = two_days("010226", "020226"), {"column": "at", "read_as": "arrivals"}
    with pytest.raises(BadInput, match=r"Row 2.*'010226'") as raised:
        read(log, **keys)
    assert raised.value.key == "date_order"
    assert read(log, **keys, date_order="day-first").values.tolist() == [600] * 10


@pytest.mark.parametrize(
    "row", ["04/12/2026 23:00,04/13/2026 11:00", "12/04/2026 23:00,13/04/2026 11:00", "20:00,8:00"]
)
def test_a_night_shift(row):
    assert read(f"a,b\n{row}\n", column="a", end="b", read_as="durations", unit="hours").values.tolist() == [12]


@pytest.mark.parametrize("cell", ["${}", "{} €", "{}%", "{} kg", "EUR {}"])
def test_a_unit_in_every_cell(cell):
    assert read("\n".join(["x", *map(cell.format, (12.5, 7, 30))])).values.tolist() == [12.5, 7, 30]


@pytest.mark.parametrize(
    "content",
    [
        "id at wait\n1 2026-01-05 9:00 5\n2 2026-01-05 9:01 7\n",
        "id at wait\n1 9:00 AM 5\n2 9:01 AM 7\n",
        "came at  way      wait\n9:00     bus      5\n9:01     on foot  7\n",
        "# wait size\n5 1\n7 2\n",
        "id  wait (min)\n1  5\n2  7\n",
        "wait\n5\n7\nTotal: 12\n",
    ],
)
def test_spaces_within_cells_do_not_shift_the_columns(content):
    assert read(content, column="wait").values.tolist() == [5, 7]


@pytest.mark.parametrize(
    "content",
    [
        "3.5 1 2 9 0.5 4 2.5",
        "3.5,1,2,9,0.5,4,2.5",
        "  3.5   1   2\r\n  9   0.5   4\r\n  2.5\r\n\x1a",
        "3.5 1\n2 9\n0.5 4\n2.5\n",
        "3.5 1 2 9\n0.5\n4\n2.5\n",
        "3.5\t1 2\n9 0.5\t4\n2.5\n",
        "3,5 1 2\n9 0,5 4\n2,5\n",
        "Service times\n3.5 1 2\n9 0.5 4\n2.5\n",
    ],
)
def test_several_numbers_to_a_line_are_one_sample(content):
    observations = read(content)
    assert (observations.values.tolist(), codes(observations)) == ([3.5, 1, 2, 9, 0.5, 4, 2.5], ["pooled"])


def test_the_column_settles_whether_numbers_are_one_sample():
    unlike = "1 30 500\n2 41 700\n3 35 600\n"
    with pytest.raises(BadInput, match=r"'column 3'.*'all numbers'"):
        read(unlike)
    assert read(unlike, column="column 2").values.tolist() == [30, 41, 35]
    assert read("120 135\n140 122\n", column="all numbers").values.tolist() == [120, 135, 140, 122]


@pytest.mark.parametrize(
    ("content", "keys", "code", "message"),
    [
        ("id,x\n1,1\n2,2\n3,4\nRazem,7\n", {"column": "x"}, "total-row", "Row 5"),
        ("x\n" + "3\n" * 9 + "27\n", {}, "total-row", "Row 11"),
        ("wait (min)\n3\n-2\n4\n", {}, "negative-times", "row 3"),
        ("wait\n#DIV/0!\n3\n4\n", {}, "doubtful-header", "row 2"),
        ("left,right\n1,2\n3,\n", {"column": "left"}, "unused-column", "intervals"),
        ("size,count\n1,30\n2,12\n", {"column": "size"}, "unused-column", "`counts`"),
        ("120 135\n140 122\n", {}, "pooled", "'all numbers'"),
        ("at\n20260131\n20260201\n", {"read_as": "arrivals"}, "clock-format", "dates without"),
        ("at\n26-03-04 9:00\n26-03-05 9:00\n", {"read_as": "arrivals"}, "date-order", "year-first"),
        ("date,at\n2026-01-05,9:00\nsoon,9:10\n", {"column": "at", "read_as": "arrivals"}, "dates-unused", "Row 3"),
    ],
)
def test_what_may_be_misread_is_warned_of(content, keys, code, message):
    (notice,) = read(content, **keys).notices
    assert notice.code == code
    assert message in notice.message


def test_a_short_sample_can_end_in_its_sum_by_chance():
    assert read("x\n2\n3\n1\n6\n").notices == ()


@pytest.mark.parametrize(
    ("content", "message", "key"),
    [
        ("took\n-1:30\n2:00\n", "Row 2.*'-1:30' is a negative", "skip_rows"),
        ("load\n12 kg\n500 g\n9 kg\n", "Row 3.*'500 g'", "skip_text"),
        ("id,x\n", "no data under the header in row 1", "header_row"),
        ("1,5\n2,5\n3,25\n", "one number with a decimal comma", "decimal"),
    ],
)
def test_bad_input_names_its_place_and_cause(content, message, key):
    with pytest.raises(BadInput, match=message) as raised:
        read(content)
    assert raised.value.key == key
