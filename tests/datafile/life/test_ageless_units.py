import pytest

from simstudy.datafile import Roles
from tests.datafile.life.test_life_files import FAILURES, doubts, table, units


def survivors_last(header, failed, running):
    lines = [failed.format(i=i, t=t) for i, t in enumerate(sorted(FAILURES), 1)]
    return "\n".join([header, *lines, *(running.format(i=i) for i in range(9, 13))]) + "\n"


def survivors_first(*layout):
    header, *lines = survivors_last(*layout).splitlines()
    return "\n".join([header, *reversed(lines)]) + "\n"


ORDERS = [table, survivors_last, survivors_first]
BLANKS = [
    ("unit,hours,status", "U{i},{t},failed", "U{i},,running"),
    ("unit,hours,failed", "U{i},{t},1", "U{i},NA,0"),
    ("hours,state", "{t},failed", ",suspended"),
    ("hours,state", "{t},failed", "#VALUE!,suspended"),
    ("unit,hours_to_failure", "U{i},{t}", "U{i},"),
    ("specimen,life", "S-{i},{t}", "S-{i},-"),
    ("unit,lower,upper", "U{i},{t},{t}", "U{i},,"),
]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("layout", BLANKS)
def test_a_blank_age_puts_the_result_in_doubt(read, order, layout):
    (doubt,) = doubts(read(order(*layout)))
    assert "Left out 4 rows with no age" in doubt.message
    assert "--missing ''" in doubt.message
    assert not doubt.remedy
    accepted = read(order(*layout), missing=[""])
    assert not doubts(accepted)
    assert accepted.left_out == {"header": 1, "missing": 4}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("word", ["running", "survived", "did not fail", "OK", "Durchläufer"])
@pytest.mark.parametrize("label", ["", "U{i},"])
def test_a_word_in_place_of_an_age_is_neither_footer_nor_header(read, order, word, label):
    text = order("unit,hours" if label else "hours", label + "{t}", label + word)
    (doubt,) = doubts(read(text))
    assert "Left out 4 rows" in doubt.message
    assert "write the age that each had reached" in doubt.message
    assert not doubt.remedy


@pytest.mark.parametrize("footer", ["4 units survived 2500 h", "Not failed: 4"])
def test_survivors_that_only_a_footer_mentions(read, footer):
    text = "\n".join(["hours", *map(str, FAILURES), footer])
    (doubt,) = doubts(read(text))
    assert f"Line 10 ('{footer}')" in doubt.message
    assert not doubts(read(text.replace(footer, f"# {footer}")))


@pytest.mark.parametrize(
    "text",
    [
        table("hours", "{t}", "{t}+") + "+ = censored\n",
        table("unit,hours,status", "U{i},{t},F", "U{i},{t},S") + "Suspended units: 4,,\n",
        table("unit,rainfall", "U{i},{t}", "U{i},"),
        table("logger,wind speed,status", "L{i},{t},OK", "L{i},,failed"),
    ],
)
def test_legends_and_gaps_in_other_data_raise_no_alarm(read, text):
    assert not doubts(read(text))


def test_a_blank_beside_a_suspension_is_no_unit(read):
    column = read(table("failure,off", "{t},", ",{t}"), roles=Roles(suspensions="off"))
    assert len(units(column)) == 12
    assert not doubts(column)


def test_a_word_for_running_that_is_said_once_stays_a_name(read):
    column = read(table(",censored", "{t},no", "{t},yes"))
    assert [unit[0] for unit in units(column) if unit[0] == unit[1]] == sorted(FAILURES)
    assert read("Bearings\nSuspended\n5\n7\n").name == "Suspended"
