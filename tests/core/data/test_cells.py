import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.data.cells.numbers import parse_number
from core.data.cells.times import is_value, parse_length, parse_moment


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("0,125", 0.125),
        ("−2e3", -2000),
    ],
)
def test_spellings_of_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "12abc", "1.2.3", "--1"])
def test_what_is_no_number(text):
    assert parse_number(text) is None


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back_with_either_mark(value):
    assert parse_number(repr(value)) == parse_number(repr(value).replace(".", ","), ",") == value


@pytest.mark.parametrize("text", ["1:30", "0:01:30", "90 s", "1.5 min", "1 min 30 s", "01:30.0"])
def test_spellings_of_ninety_seconds(text):
    assert parse_length(text) == 90


@given(
    st.datetimes(datetime.datetime(1971, 1, 1), datetime.datetime(2068, 1, 1)),
    st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%SZ",
            "%Y/%m/%d %H:%M:%S.000",
            "%d.%m.%Y %H:%M:%S",
            "%d-%b-%y %I:%M:%S %p",
            "%a, %B %d, %Y %H:%M:%S",
        ]
    ),
)
def test_any_moment_reads_back(moment, spelling):
    clock = moment.hour * 3600 + moment.minute * 60 + moment.second
    assert parse_moment(moment.strftime(spelling)) == (moment.toordinal(), clock, 0)


@given(st.text("0123456789:.,-/ tTzZ+apm²٣", max_size=24) | st.text(max_size=12))
def test_no_text_makes_a_parser_raise(text):
    readings = (parse_number(text), parse_length(text), parse_moment(text), parse_moment(text, "month-first"))
    assert is_value(text) == any(reading is not None for reading in readings)
