import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import BadInput
from core.study.pasted import with_factors
from core.study.setup import Setup
from core.study.study import Study

WANTED = {"beds": {"low": 2, "high": 8}, "rate": {"low": 0.5, "high": 1.25}}


def pasted(text, study=None):
    return {name: each.written() for name, each in with_factors(study or Study(), text)[0].setup.factors.items()}


@pytest.mark.parametrize(
    "text",
    [
        "beds\t2\t8\nrate\t0.5\t1.25",
        "\ufeffFactor\tMin\tMax\r\nbeds\t2\t8\r\n\t\t\r\nrate\t0,5\t1,25\r\n",
        "beds; 2; 8\nrate; 0,5; 1,25\n",
        '"name","high","low"\n"beds",8,2\n"rate",1.25,.5',
        "  beds   2  8\n  rate 0.5 1.25 ",
    ],
)
def test_every_spelling_reads_the_same(text):
    assert pasted(text) == WANTED


def test_levels_whole_numbers_and_factors_that_the_study_has():
    study = Study(Setup.parse({"factors": {"beds": {"value": 3, "integer": True}, "other": {"value": 1}}}))
    assert pasted("beds\t2\t8\nrule\tfifo\tshortest", study) == {
        "beds": {"value": 3, "low": 2, "high": 8, "integer": True},
        "other": {"value": 1},
        "rule": {"levels": ["fifo", "shortest"]},
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "nothing to paste"),
        ("a\t1\t2\na\t1\t3", "Line 2: 'a' comes twice"),
        ("a\t1\t2\n\t1\t3", "Line 2: It has no name"),
        ("a\t1\t2\nb\t1\t3\t4", "Line 2: It has 4 cells"),
        ("a\t1\t2\n\nb\t3\t3", "Line 3"),
        ("name\tlow\thgih\na\t1\t2", "Line 1: There is no column 'hgih'"),
        ("a\nb", "Line 1: Give each factor's name"),
    ],
)
def test_a_fault_is_named_by_its_line(text, words):
    with pytest.raises(BadInput, match=words):
        pasted(text)


@given(st.text('ab12.,;-e\t\n "', max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        study, count = with_factors(Study(), text)
    except BadInput:
        return
    assert len(study.setup.factors) == count
