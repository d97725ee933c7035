import io
import shlex
from math import inf

import numpy as np
import openpyxl
import pytest

from simstudy.datafile import DataFileError, Roles

TIMES = [760.2, 376.9, 170.3, 732.1, 2203.5, 16.4, 1495.3, 88.8, 1430.8, 512.5, 930.1, 41.7]
RUNNING = [False, False, False, True, False, False, True, False, True, False, False, True]
UNITS = sorted((t, inf if on else t, 1, 0) for t, on in zip(TIMES, RUNNING, strict=True))
FAILURES = [t for t, on in zip(TIMES, RUNNING, strict=True) if not on]
SUSPENSIONS = [t for t in TIMES if t not in FAILURES]


def table(header, failed, running):
    lines = [
        (running if on else failed).format(t=t, c=str(t).replace(".", ","), i=i)
        for i, (t, on) in enumerate(zip(TIMES, RUNNING, strict=True), 1)
    ]
    return "\n".join([header, *lines]).lstrip("\n") + "\n"


def units(column):
    """Each row's ends, count and age at entry."""
    upper, counts, entry = column.life
    size = column.values.size
    counts, entry = (
        np.ones(size) if counts is None else counts,
        np.zeros(size) if entry is None else entry,
    )
    rows = zip(column.values, upper, counts, entry, strict=True)
    return sorted(tuple(map(float, row)) for row in rows if not np.isnan(row[0]) and row[2])


def doubts(column):
    return [finding for finding in column.findings if finding.undermines]


def as_options(typed, **more):
    """The arguments of `read` for options as they are typed."""
    words = shlex.split(typed)
    names = [name[2:].replace("-", "_") for name in words[::2]]
    pairs = list(zip(names, words[1::2], strict=True))
    roles = {name: value for name, value in pairs if name not in ("column", "sheet")}
    for name in roles.keys() & {"failed", "censored", "left_censored", "ignore"}:
        roles[name] = tuple(value for option, value in pairs if option == name)
    return {name: value for name, value in pairs if name not in roles} | {
        "roles": Roles(**roles, **more)
    }


def two_columns(header, first, second, blank=","):
    second = [*second, *[None] * (len(first) - len(second))]
    lines = [f"{a}{blank if b is None else f',{b}'}" for a, b in zip(first, second, strict=True)]
    return "\n".join([header, *lines])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, values in sheets.items():
        sheet = book.create_sheet(name)
        for value in ["hours", *values]:
            sheet.append([value])
    book.save(file := io.BytesIO())
    return file.getvalue()


PLAIN = {
    "words": table("hours,result", "{t},Failed", "{t},Still running"),
    "letters": table("hours,type", "{t},F", "{t},S"),
    "letters in either case": table("hours,type", "{t},f", "{t}, C"),
    "German": table("Laufzeit;Zustand", "{c};ausgefallen", "{c};nicht ausgefallen"),
    "French": table("durée;état", "{c};défaillance", "{c};censuré"),
    "yes for running": table("unit,hours,still_running", "{i},{t},no", "{i},{t},yes"),
    "1 for failed": table("failed,hours", "1,{t}", "0,{t}"),
    "1.0 for failed": table("hours,event", "{t},1.0", "{t},0.0"),
    "1 for censored": table("hours,isCensored", "{t},0", "{t},1"),
    "true for not failed": table("hours,not_failed", "{t},FALSE", "{t},TRUE"),
    "a tick": table("hours,failed", "{t},x", "{t},"),
    "a blank cause": table("hours,cause", "{t},seal", "{t},"),
    "a first value missing": table("hours,cause\nNaN,seal", "{t},seal", "{t},"),
    "a blank date": table("hours,failure date", "{t},2024-03-{i:02}", "{t},"),
    "true for observed": table("duration,observed", "{t},True", "{t},False"),
    "a blank for failed": table("hours,remark", "{t},", "{t},suspended"),
    "modes": table("hours,mode", "{t},cracked seal no {i}", "{t},Suspended"),
    "words beside digits": table("hours,mode,status", "{t},E,0", "{t},censored,1"),
    "a covariate": table("temp,hours,event", "8{i},{t},1", "8{i},{t},0"),
    "a letter for censored": table("hours,censored", "{t},", "{t},C"),
    "no for failed": table("hours,censoring", "{t},No", "{t},Right"),
    "marks beside a status": table("hours,state", "{t},failed", "{t}+,running"),
    "marks beside other flags": table("hours,coated", "{t},1", "{t}+,0"),
    "plus": table("hours", "{t}", "{t}+"),
    "plus with no header": table("", "{t}", "{t} +"),
    "plus and commas": table("Stunden", "{c}", "{c}+"),
    "plus on one line": table("", "{t}", "{t}+").strip().replace("\n", ", "),
    "greater": table("id,hours", "A{i},{t}", "A{i},>{t}"),
    "two columns": two_columns("Failures,Suspensions", FAILURES, SUSPENSIONS),
    "two columns, short rows": two_columns("Failures,Right censored", FAILURES, SUSPENSIONS, ""),
    "two columns, longer first": two_columns(
        "Suspended,Failed", [*SUSPENSIONS, *[""] * 4], FAILURES
    ),
    "two sheets": workbook(Suspensions=SUSPENSIONS, Failures=FAILURES),
    "two counts": table("hours,failures,suspensions", "{t},1,0", "{t},,1"),
    "a blank end": table("lower,upper", "{t},{t}", "{t},"),
    "a star for an end": table("lower,upper", "{t},{t}", "{t},*"),
    "an infinite end": table("left,right", "{t},{t}", "{t},Inf"),
}


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_meaning_is_used_and_its_options_say_the_same(read, name):
    column = read(PLAIN[name])
    assert (units(column), doubts(column)) == (UNITS, [])
    applied = " ".join(option for finding in column.findings for option in finding.applied)
    again = read(PLAIN[name], **as_options(applied, as_given=True))
    assert (units(again), doubts(again)) == (UNITS, [])
    assert not any(finding.applied for finding in again.findings)


@pytest.mark.parametrize("name", PLAIN)
def test_as_given_chooses_nothing_and_is_not_silent(read, name):
    try:
        column = read(PLAIN[name], roles=Roles(as_given=True))
    except DataFileError:
        return
    assert column.life is None
    assert doubts(column)


@pytest.mark.parametrize(
    ("content", "guessed", "options"),
    [
        (table("T,E", "{t},1", "{t},0"), True, "--status E --failed 1"),
        (table("time,status", "{t},2", "{t},1"), True, "--status status --failed 2"),
        (table("time,censor", "{t},0", "{t},1"), True, "--status censor --failed 0"),
        (table("", "{t} 1", "{t} 0"), True, "--status 2 --failed 1"),
        (table("hours,x", "{t},failed", "{t},ehjä"), True, "--status x --failed failed"),
        (table("inspected_at,failed", "{t},1", "{t},0"), True, "--status failed --failed 1"),
        (table("hours", "{t}", "{t}*"), True, "--censored marked"),
        (table("hours,vika", "{t},1", "{t},0"), False, "--status vika --failed 1"),
        (table("hours,status", "{t},A", "{t},B"), False, "--status status --failed A"),
    ],
)
def test_a_doubtful_meaning_gives_the_options_that_settle_it(read, content, guessed, options):
    column = read(content)
    (doubt,) = doubts(column)
    assert (doubt.remedy, column.life is not None) == (options, guessed)
    settled = read(content, **as_options(options))
    assert (units(settled), doubts(settled)) == (UNITS, [])


def test_a_status_is_judged_by_all_of_its_rows(read):
    failures = "".join(f"{i}.5,1\n" for i in range(1, 1500))
    column = read(f"hours,failed\n{failures}99.5,0\n{failures}")
    assert np.flatnonzero(column.life.upper == inf).tolist() == [1499]


def test_negative_times_are_censored_only_on_request(read):
    content = table("hours", "{t}", "-{t}")
    assert read(content).life is None
    assert units(read(content, roles=Roles(censored=("negative",)))) == UNITS


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "lower,upper,event,count\n1,1,Left,4\n1,2,Interval,2\n3,3,Right,95\n2.5,,Failed,1\n",
            [(-inf, 1, 4, 0), (1, 2, 2, 0), (2.5, 2.5, 1, 0), (3, inf, 95, 0)],
        ),
        (
            "hours,event,qty\n4,Right,39\n10,Left,4\n10,Right,49\n",
            [(-inf, 10, 4, 0), (4, inf, 39, 0), (10, inf, 49, 0)],
        ),
        ("last_ok,found\n,5\n5,8\n8,NA\n", [(-inf, 5, 1, 0), (5, 8, 1, 0), (8, inf, 1, 0)]),
        ("entry,exit,failed\n0,5,1\n2,8,0\n,9,1\n", [(5, 5, 1, 0), (8, inf, 1, 2), (9, 9, 1, 0)]),
        ("hours,failures\n10,1\n15,7\n34,2\n", [(10, 10, 1, 0), (15, 15, 7, 0), (34, 34, 2, 0)]),
        ("t,failed,suspended\n5,3,\n8,1,9\n", [(5, 5, 3, 0), (8, 8, 1, 0), (8, inf, 9, 0)]),
        ("t,failures\n-,-\n10,1\n15,27\n", [(10, 10, 1, 0), (15, 15, 27, 0)]),
        ("t,failed,count\n5,1.0E+00,2.0E+00\n8,0.0E+00,3.1E+01\n", [(5, 5, 2, 0), (8, inf, 31, 0)]),
        ("t;state;count\n5,5;F;1.200\n8;S;3.400\n", [(5.5, 5.5, 1200, 0), (8, inf, 3400, 0)]),
        ("left_trunc,right_time,failed\n3,5,1\n4,8,0\n", [(5, 5, 1, 3), (8, inf, 1, 4)]),
        ("hours,left_censored\n5,1\n7,0\n", [(-inf, 5, 1, 0), (7, 7, 1, 0)]),
        ("hours,censored\n5,left\n7,\n", [(-inf, 5, 1, 0), (7, 7, 1, 0)]),
        (
            "lower,upper,failed,censored\n0,5,3,2\n5,9,4,7\n",
            [(0, 5, 3, 0), (5, 9, 4, 0), (5, inf, 2, 0), (9, inf, 7, 0)],
        ),
        (
            "Number in State,Last Inspected,State F or S,State End Time\n2,0,F,5\n6,9,S,9\n",
            [(0, 5, 2, 0), (9, inf, 6, 0)],
        ),
    ],
)
def test_intervals_counts_and_entry(read, content, expected):
    column = read(content)
    assert (units(column), doubts(column)) == (expected, [])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("hours\n<5\n7\n9+\n", ""),
        ("hours,state\n<5,failed\n7,failed\n9,running\n", ""),
        ("hours,state\n5,censored (left)\n7,failed\n9,censored (right)\n", ""),
        ("Stunden,Status\n5,links zensiert\n7,ausgefallen\n9,rechts zensiert\n", ""),
        ("heures,état\n5,censuré à gauche\n7,panne\n9,censuré à droite\n", ""),
        ("hours,censored\n5,Left\n7,No\n9,Right\n", ""),
        ("hours,censoring\n5,left\n7,none\n9,right\n", ""),
        ("lower,upper\n*,5\n7,7\n9,*\n", ""),
        ("lower,upper\n-inf,5\n7,7\n9,inf\n", ""),
        ("hours,type\n5,L\n7,F\n9,S\n", "--status type --left-censored L"),
        ("x,c\n5,-1\n7,0\n9,1\n", "--column x --status c --censored 1 --left-censored -1"),
    ],
)
def test_all_three_states(read, content, options):
    expected = [(-inf, 5, 1, 0), (7, 7, 1, 0), (9, inf, 1, 0)]
    column = read(content, **as_options(options))
    assert (units(column), doubts(column)) == (expected, [])
    applied = [option for finding in column.findings for option in finding.applied]
    again = read(content, **as_options(" ".join([options, *applied]), as_given=True))
    assert (units(again), doubts(again)) == (expected, [])


def test_a_status_after_a_comma_is_no_mark(read):
    assert units(read("hours, state\n5,S\n7,F\n9,S\n"))[:2] == [(5, inf, 1, 0), (7, 7, 1, 0)]


def test_a_code_for_a_missing_end_leaves_the_unit_in(read):
    column = read("lower,upper\n-1,5\n7,7\n9,-1\n", missing=["-1"])
    assert units(column) == [(-inf, 5, 1, 0), (7, 7, 1, 0), (9, inf, 1, 0)]


def test_units_that_were_inspected_once(read):
    content = "inspection_age,failed\n5,1\n7,0\n"
    assert "add --left-censored 1" in doubts(read(content))[0].message
    column = read(content, **as_options("--status failed --left-censored 1"))
    assert (units(column), doubts(column)) == ([(-inf, 5, 1, 0), (7, inf, 1, 0)], [])


def test_a_running_unit_with_two_ends_is_a_doubt_until_it_is_settled(read):
    content = "lower,upper,censored\n4,4,0\n5,8,1\n9,,1\n"
    (doubt,) = doubts(read(content))
    for options, middle in [(doubt.remedy, (8, inf)), ("--ignore censored", (5, 8))]:
        assert options in doubt.message
        column = read(content, **as_options(options))
        assert [row[:2] for row in units(column)] == [(4, 4), middle, (9, inf)]
        assert not doubts(column)


@pytest.mark.parametrize(
    ("content", "options", "name"),
    [
        ("hours,right_censored,left_censored\n5,0,1\n7,0,0\n9,1,0\n", "", "left_censored"),
        ("hours,failures,at_risk\n5,3,40\n7,2,31\n9,4,12\n", "", "at_risk"),
        ("hours,cracked,inspected\n5,3,40\n7,2,31\n9,4,12\n", "", "inspected"),
        ("failure,censoring_time\n5,8\n6,7\n9,3\n", "--column failure", "censoring_time"),
    ],
)
def test_a_column_about_censoring_is_never_passed_over_in_silence(read, content, options, name):
    (doubt,) = doubts(read(content, **as_options(options)))
    assert f"--ignore {name}" in doubt.message
    assert not doubts(read(content, **as_options(f"{options} --ignore {name}")))


def test_a_planned_removal_is_no_mode_of_failure(read):
    column = read("hours,reason\n5,Wear\n7,Preventive\n9,Suspended\n")
    assert units(column) == [(5, 5, 1, 0), (7, inf, 1, 0), (9, inf, 1, 0)]
    assert doubts(column)


def test_a_unit_that_has_both_a_failure_and_a_suspension_is_a_doubt(read):
    (doubt,) = doubts(read("failed_at,suspended_at\n5.5,8\n,7\n9,12\n"))
    assert "If each row is one unit" in doubt.message


def test_a_life_table_with_ranges(read):
    rows = "0-5,3,1\n5-10,2,\n10-20,,4\n20-30,6,\n30-40,1,\n>40,,9\n"
    column = read(f"Pumps\nhours,failures,suspensions\n{rows}")
    failures = [(0, 5, 3, 0), (5, 10, 2, 0), (20, 30, 6, 0), (30, 40, 1, 0)]
    running = [(5, inf, 1, 0), (20, inf, 4, 0), (40, inf, 9, 0)]
    assert (units(column), doubts(column)) == (sorted(failures + running), [])


def test_numbers_of_units_are_not_taken_for_ages_in_silence(read):
    content = "period,failures,suspensions\n1,3,2\n2,5,4\n3,2,9\n"
    options = "--counts failures --suspensions suspensions"
    assert options in doubts(read(content))[0].message
    assert units(read(content, **as_options(options)))[:2] == [(1, 1, 3, 0), (1, inf, 2, 0)]


def test_start_and_stop_are_guessed_by_whether_there_is_a_status(read):
    late = read("start,stop,event\n0,5,1\n2,8,0\n3,9,1\n")
    inspected = read("start,end\n0,5\n2,8\n3,9\n")
    assert doubts(late)[0].remedy == "--column stop --entry start"
    assert doubts(inspected)[0].remedy == "--column start --upper end"


def test_a_column_that_is_always_a_little_later_is_suspect(read):
    content = "ehjä,rikki\n" + "".join(f"{t},{t + 150}\n" for t in TIMES)
    assert doubts(read(content, column="ehjä"))[0].remedy == "--upper rikki"
    assert not doubts(read(content, column="ehjä", roles=Roles(ignore=("rikki",))))


@pytest.mark.parametrize(
    "content",
    [
        table("speed,status", "{t},OK", "{t},FAILED"),
        table("speed,count", "{t},600", "{t},598"),
        table("speed,gust", "{t},{t}", "{t},9{t}"),
        table("hours,status", "{t},failed", "{t},failed"),
        table("hours,cause", "{t},seal", "{t},bearing"),
        table("hours,side", "{t},left", "{t},right"),
        table("hours,sex", "{t},F", "{t},M"),
        table("hours,county", "{t},1", "{t},14"),
        table("hours,number", "{t},{i}", "{t},{i}"),
    ],
)
def test_other_columns_raise_no_alarm(read, content):
    column = read(content, column="1")
    assert (column.life, column.findings) == (None, ())


def test_unknown_words_are_left_to_the_evidence(read):
    content = table("aika,tila", "{t},rikki", "{t},ehjä")
    (neighbour,) = read(content).neighbours
    assert (neighbour.levels, neighbour.codes.tolist()) == (("rikki", "ehjä"), RUNNING)
    assert not read(content, roles=Roles(ignore=("tila",))).neighbours


def test_a_row_with_no_status_is_left_out_and_named(read):
    column = read(PLAIN["words"] + "55.5,\n")
    assert (units(column), column.left_out["no status"]) == (UNITS, 1)
    assert "line 14" in doubts(column)[0].message


def test_an_unknown_word_beside_left_and_right_is_a_doubt(read):
    assert doubts(read("hours,event\n1,Links\n2,Right\n3,Left\n"))


def test_two_statuses_that_disagree_are_a_doubt(read):
    (doubt,) = doubts(read(table("hours,failed,censored", "{t},1,1", "{t},0,0")))
    assert "'censored' says otherwise" in doubt.message


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PLAIN["letters"], "--status type --failed X", "never holds 'x', only 'F', 'S'"),
        (PLAIN["letters"], "--status type --left-censored L", "Check --left-censored"),
        ("hours,state\n5,running\n7*,failed\n", "", r"line 3 has '7\*', and the marks"),
        ("hours,state\n5,running\n7+,running\n8,failed\n", "", "line 2 has '5', and the marks"),
        (PLAIN["letters"], "--status kind", "no column 'kind'"),
        (PLAIN["letters"], "--column hours --counts hours", "cannot be both"),
        (table("t,tila", "{t},rikki", "{t},ehjä"), "--status tila", "as in --failed rikki"),
        ("lower,upper\n1,2\n2,3\n2,soon\n3,4\n", "", "line 4 has 'soon'"),
        ("lower,upper\n1,2\n2,3\n2,#REF!\n3,4\n", "", "line 4 has '#REF!'"),
        ("hours,event,count\n1,F,2\n2,S,\n3,F,1\n", "", "line 3 has no count"),
        ("hours,event\n1,Left\n2,Interval\n3,Right\n", "", "line 3 is an interval with one end"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(DataFileError, match=message):
        read(content, **as_options(options))
