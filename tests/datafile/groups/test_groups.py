import pytest

from simstudy.datafile import DataFileError, Roles


@pytest.fixture
def labels(read):
    def of_each_row(name, cells, **roles):
        rows = "".join(f"{cell}\t{i % 7}.5\n" for i, cell in enumerate(cells))
        grouping = read(f"{name}\tspeed\n{rows}", roles=Roles(**roles)).grouping
        return [grouping.labels[code] if code >= 0 else None for code in grouping.codes]

    return of_each_row


@pytest.mark.parametrize(
    ("name", "dates"),
    [
        ("time", ["2023-02-01 00:00", "2023-12-02T10:00Z"]),
        ("date", ["20230201", "20231202"]),
        ("date", ["01.02.2023 11:20", "02.12.2023 11:30"]),
        ("date", ["2/1/2023", "12/25/2023"]),
        ("date", ["1/2/23", "25/12/23"]),
        ("Date (MM/DD/YYYY)", ["02/01/2023", "12/02/2023"]),
        ("date", ["01-Feb-2023", "December 2, 2023"]),
        ("MM", ["02", "12"]),
        ("month", ["February", "December"]),
    ],
)
def test_months_and_seasons(labels, name, dates):
    assert labels(name, dates, by="month") == labels(name, dates, by="Month") == ["Feb", "Dec"]
    assert labels(name, dates, by="season") == ["Dec-Feb", "Dec-Feb"]


def test_a_column_of_dates_is_grouped_by_month_unless_the_year_is_asked_for(labels):
    dates = ["2023-02-01", "2024-03-01", ""]
    assert labels("day", dates * 2, by="day")[:3] == ["Feb", "Mar", None]
    assert labels("day", dates * 2, by="year")[:3] == ["2023", "2024", None]


@pytest.mark.parametrize(
    "dates", [["01/02/2023", "02/02/2023"], [f"23-01-{day:02}" for day in range(1, 29)]]
)
def test_dates_that_could_be_read_in_two_ways(labels, dates):
    with pytest.raises(DataFileError, match="which part is the month"):
        labels("date", dates, by="month")


def test_sectors_are_centred_on_north(labels):
    cells = [0, 360, 44.9, 45, 314, 315, 270, 999, "SSE", "VRB", 180, 180]
    expected = ["0°", "0°", "0°", "90°", "270°", "0°", "270°", None, "180°", None, "180°", "180°"]
    assert labels("dir", cells, direction="dir", sectors=4) == expected


def test_a_negative_direction_is_a_code_only_beside_others_above_180(labels):
    assert labels("dir", [-99, 270], direction="dir", sectors=4) == [None, "270°"]
    assert labels("dir", [-99, 90], direction="dir", sectors=4) == ["270°", "90°"]


def test_too_many_groups(labels):
    with pytest.raises(DataFileError, match=r"200 different values.*--direction"):
        labels("dir", range(200), by="dir")


def test_groups_follow_suspensions_in_a_second_column(read):
    text = "lot,failures,suspensions\nA,10.5,30.5\nB,12.5,\nB,,44.5\nA,15.5,20.5\n"
    found = read(text, roles=Roles(by="lot"))
    part = found.part(found.grouping.codes == 0)
    assert part.life.upper.tolist() == [10.5, 15.5, float("inf"), float("inf")]


@pytest.mark.parametrize(("name", "cells", "found"), [("site", "AB", "site"), ("hour", "06", None)])
def test_labels_that_take_turns(read, name, cells, found):
    rows = "".join(f"{cells[i % 2]},{i % 7}.5\n" for i in range(60))
    assert read(f"{name},speed\n{rows}", column="speed").alternating == found
