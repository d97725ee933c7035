import numpy as np
import pytest

from simstudy.datafile import DataFileError, Roles

EPW_HEAD = """LOCATION,Somewhere,-,XYZ,TMY,000000,45.0,8.0,1,250
DESIGN CONDITIONS,1,Handbook,,Heating,1,-5.2,-3.1
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,"Simulated, for a test"
COMMENTS 2,
DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31
"""
TAB = """A mast at 50 m
 55.0 14.0 50.0
 2 2.00 90.00
     25.0 75.0
 1.0  100  400
 2.5  600  500
 3.0  300  100
"""
COUNTS = [5, 20, 40, 25, 9, 4]


def epw(speeds, fields=35):
    rows = [
        [2020, 1, 1, i + 1, 0, "?9?9", *[7] * 14, 10 * i, speed, *[9] * 13][:fields]
        for i, speed in enumerate(speeds)
    ]
    return EPW_HEAD + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("fields", [35, 32])
def test_epw_gives_its_wind_speed_without_the_missing_code(read, fields):
    found = read(epw([1.5, 999, 0, 999.0, 12.1], fields))
    assert found.values == pytest.approx([1.5, np.nan, 0, np.nan, 12.1], nan_ok=True)
    assert (found.lines[0], found.position, found.wind) == (9, 22, True)
    assert found.left_out == {"header": 8, "missing": 2}
    assert [each.applied for each in found.findings] == [("--column wind_speed",)]


@pytest.mark.parametrize("column", ["21", "wind_direction"])
def test_another_field_of_an_epw(read, column):
    found = read(epw([1.5, 2.5, 3]), column=column)
    assert (found.values.tolist(), found.wind) == ([0, 10, 20], False)


@pytest.mark.parametrize("text", [TAB, TAB.replace(" ", "\t"), "\n" + TAB.partition("\n")[2]])
def test_wasp_applies_its_factor_offset_and_shares(read, text):
    found = read(text, roles=Roles(by="sector"))
    assert (found.values.tolist(), found.life.upper.tolist()) == (
        [0, 0, 2, 2, 5, 5],
        [2, 2, 5, 5, 6, 6],
    )
    shares = found.life.counts / found.life.counts.sum()
    assert shares == pytest.approx([0.025, 0.3, 0.15, 0.375, 0.075, 0.075])
    assert (found.grouping.labels, found.sized) == (("90°", "270°"), False)


def test_an_ordinary_table_with_a_blank_is_no_wasp_table(read):
    text = "id,x,y\n1,5.5,2\n2,1.5,3\n3,2.5,\n4,3.5,1\n5,4.5,1\n6,1.5,2\n"
    assert read(text, column="x").values.size == 6


def test_wasp_with_counts_or_a_given_size(read):
    counted = read(TAB.replace("25.0 75.0", "40 60").replace("500", "1000"))
    assert (counted.sized, counted.life.counts.sum()) == (True, 2500)
    given = read(TAB, roles=Roles(sample_size=333))
    assert (given.sized, given.life.counts.sum()) == (True, 333)
    assert any(each.undermines and "independent" in each.message for each in given.findings)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("600  500", "600", "line 6 reads"), ("3.0", "2.0", "line 7 starts"), ("300", "-3", "line 7")],
)
def test_a_damaged_wasp_table(read, old, new, cause):
    with pytest.raises(DataFileError, match=cause):
        read(TAB.replace(old, new))


@pytest.mark.parametrize(
    ("header", "row", "sized"),
    [
        ("speed,hours", "{middle},{count}", True),
        ("class;count", "{lower}-{upper};{count}", True),
        ("Wind speed;Frequency (%)", "{lower} to {upper} m/s;{count}", False),
        ("bin,freq", "{lower}-{upper},{count}%", False),
        ("bin,Site A", '"[{lower}, {upper})",{share}', False),
        ("per cent,wind speed", "{count},{lower}-{upper}", False),
        ("hours,wind speed", "{count},{middle}", True),
        ("from,to,share", "{lower},{upper},{share}", False),
        ("upper speed\tfrequency", "{upper}\t{share}", False),
        ("speed from,hours,cumulative hours", "{lower},{count},{upper}", True),
    ],
)
def test_frequency_tables(read, header, row, sized):
    rows = [
        row.format(lower=2 * i, middle=2 * i + 1, upper=2 * i + 2, count=count, share=count / 103)
        for i, count in enumerate(COUNTS)
    ]
    found = read("\n".join([header, *rows]))
    assert (found.classes, found.sized) == (True, sized)
    assert (found.values.tolist(), found.life.upper[-1]) == ([0, 2, 4, 6, 8, 10], 12)
    assert found.life.counts * 103 / found.life.counts.sum() == pytest.approx(COUNTS, rel=1e-5)


def test_a_blank_frequency_is_zero_and_an_unknown_one_is_refused(read):
    text = "speed,share\n0-1,4\n1-2,{}\n2-3,12\n3-5,7\n5-8,3\n"
    assert "taken for 0 (line 3)" in read(text.format("")).findings[-1].message
    with pytest.raises(DataFileError, match="line 3 has 'NaN'"):
        read(text.format("NaN"))


def test_open_classes(read):
    found = read("speed,count\n<1,4\n1-2,9\n2-3,12\n3-5,7\n5-8,3\n>8,1\n")
    assert (found.values[0], found.life.upper[-1]) == (0, np.inf)


def test_whole_numbers_may_be_middles_or_edges(read):
    text = "speed,share\n" + "".join(f"{i + 1},{count}\n" for i, count in enumerate(COUNTS))
    assert [each.remedy for each in read(text).findings] == ["--classes middles"]
    for kind, first in (("middles", 0.5), ("lower", 1), ("upper", 0)):
        found = read(text, roles=Roles(classes=kind))
        assert (found.values[0], found.findings) == (first, ())


def test_sorted_speeds_beside_their_number_are_no_frequency_table(read):
    speeds = [0.4, 0.5, 1.1, 1.9, 2.2, 3.7, 4.1, 6.0]
    text = "n,speed\n" + "".join(f"{i + 1},{speed}\n" for i, speed in enumerate(speeds))
    assert read(text, column="speed").values.tolist() == speeds


def test_classes_with_suspensions_are_not_read_without_them(read):
    rows = "".join(f"{i}-{i + 1},{count},1\n" for i, count in enumerate(COUNTS))
    with pytest.raises(DataFileError):
        read("hours,count,suspended\n" + rows, column="hours")


def test_counted_lifetimes_are_no_frequency_table(read):
    text = "hours,count\n" + "".join(f"{100 * i + 100},{count}\n" for i, count in enumerate(COUNTS))
    assert not read(text).classes


@pytest.mark.parametrize(
    "text",
    [
        "1.5, 2, 3,\n4, 5, 6,\n7\n",
        "Hours\n1.5 2 3 4\n5 6 7\n",
        "[1] 1.5 2.0 3.0 4.0\n[5] 5.0 6.0 7.0\n",
        "1,5;2;3\n4;5;6\n7;;\n",
    ],
)
def test_a_wrapped_list(read, text):
    assert read(text, roles=Roles(wrapped=True)).values.tolist() == [1.5, 2, 3, 4, 5, 6, 7]


def test_the_refusal_of_a_wrapped_list_offers_the_option(read):
    with pytest.raises(DataFileError, match="--wrapped"):
        read("11, 2, 3,\n4, 5, 6,\n7, 8\n")


def test_a_first_value_of_zero_is_a_value_and_is_mentioned(read):
    found = read("0\n" + "".join(f"{x:.4f}\n" for x in np.random.default_rng(0).random(30)))
    assert (found.values.size, found.values[0]) == (31, 0)
    assert [(each.undermines, "--header 1" in each.message) for each in found.findings] == [
        (False, True)
    ]
