import gzip
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simstudy.datafile import DataFileError, Roles, read_column

VALUES = [5.25, 12.0, 0.75, 7.5, 3.125, 9.05, 1234.5, 6.4, 2.2, 8.0, 4.75, 11.3]


def rows(template, values=VALUES):
    """One line a value: {p} has a decimal point, {c} a decimal comma, {i} counts from 1."""
    return "".join(
        template.format(i=i, v=v, p=f"{v:g}", c=f"{v:g}".replace(".", ",")) + "\n"
        for i, v in enumerate(values, 1)
    )


def present(column):
    return column.values[~np.isnan(column.values)].tolist()


def warnings_of(column):
    return " ".join(finding.message for finding in column.findings if finding.undermines)


CSV = "date,speed\n" + rows("2024-01-{i:02},{p}")

ONE_NUMERIC_COLUMN = {
    "csv": CSV,
    "bare": rows("{p}"),
    "bare with a name": "Wind speed, m/s\n" + rows("{p}"),
    "bare in quotes": '"x"\n' + rows('"{p}"'),
    "bare with trailing commas": "speed,\n" + rows("{p},"),
    "bare with decimal commas": rows("{c}"),
    "named with decimal commas": "speed\n" + rows("{v:.3f}").replace(".", ","),
    "bare with thousands commas": "speed\n" + rows("{v:,}"),
    "bare with thousands spaces": "speed\n" + rows("{v:,}").replace(",", " "),
    "exponents": rows("{v:.6E}"),
    "one line": ", ".join(map(str, VALUES)),
    "one line with spaces": " ".join(map(str, VALUES)) + "\n",
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "semicolons": "date;speed\n" + rows("{i:02}.01.2024;{c}"),
    "spaces with decimal commas": "date time speed\n" + rows("{i:02}.01.2024 10:00 {c}"),
    "quoted decimal commas": "date,speed\n" + rows('2024-01-{i:02},"{c}"'),
    "thousands points": "a;b\n" + rows("x;{v:,}").translate(str.maketrans(",.", ".,")),
    "declared separator": "sep=;\ndate;speed\n" + rows("2024-01-{i:02};{p}"),
    "semicolons in text": "note,speed\n" + rows("a;b,{p}"),
    "note over two lines": CSV.replace("date", "note").replace("2024-01-03", '"gusty,\nwet"'),
    "windows line ends": CSV.replace("\n", "\r\n") + "\x1a",
    "old mac line ends": CSV.replace("\n", "\r"),
    "title and units": "Mast 7\n\n" + CSV.replace("speed\n", "speed\n,m/s\n"),
    "settings above": "Height,40\nSerial,1187\n" + CSV,
    "comments": "# logger 12\n" + CSV + "# end, 12 rows\n",
    "totals": CSV + "Total,1303.825\nMean,108.65\n",
    "totals beside text": "site,speed\n" + rows("s{i},{p}") + "Average,108.65\n",
    "unlabelled mean": CSV + ",108.65\n",
    "height under the name": CSV.replace("speed\n", "speed\n,10\n"),
    "name over one line": "speed\n" + ", ".join(map(str, VALUES)),
    "closing words": rows("{p}") + "End of data\n",
    "two files joined": CSV.replace("2024-01-07", "date,speed\n2024-01-07"),
    "pandas index": ",speed\n" + rows("{i},{p}"),
    "R row names": '"speed"\n' + rows('"{i}" {p}'),
    "numbered items": "unit,speed\n" + rows("#{i},{p}"),
    "notes on some rows": "speed,note\n" + rows("{p}").replace("7.5\n", "7.5,iced\n"),
    "byte-order mark": rows("{p}").encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-le"),
    "utf-32": CSV.encode("utf-32"),
    "gzip": gzip.compress(CSV.encode()),
}


@pytest.mark.parametrize("form", ONE_NUMERIC_COLUMN)
def test_every_form_gives_the_clean_values(read, form):
    column = read(ONE_NUMERIC_COLUMN[form])
    assert column.values.tolist() == VALUES
    assert warnings_of(column) == ""


NAMED = {
    "buoy": "#YY MM Speed\n#yr mo m/s\n" + rows("2012 {i:02} {v:9.3f}"),
    "station line": '7231,"A, B",NC\nDate,Dir,Speed (m/s),Flag\n' + rows("01/{i:02}/88,20,{p},A"),
    "logger": '"TOA5","CR1000","1187"\n"TIMESTAMP","RECORD","Speed"\n"TS","RN","m/s"\n"","","Avg"\n'
    + rows('"2024-01-01 00:{i:02}:00",{i},{p}'),
    "hash and space": "# n speed\n" + rows("{i} {p}"),
    "units among spaces": "day  Speed (m/s)\n" + rows("{i}  {p}"),
    "date and time among spaces": "timestamp speed\n" + rows("2024-01-01 10:{i:02} {p}"),
    "shorter second column": "speed,other\n"
    + rows("{p},1.5", VALUES[:5])
    + rows("{p}", VALUES[5:]),
    "padded names": "day , SPEED \n" + rows("{i}, {p}"),
}


@pytest.mark.parametrize("form", NAMED)
def test_a_column_is_found_by_name_in_any_case(read, form):
    column = read(NAMED[form], column="speed")
    assert column.values.tolist() == VALUES
    assert column.name.lower().startswith("speed")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Böe"), ("cp1250", "Rychlost větru"), ("cp1251", "Ветер"), ("cp932", "風速ポ")],
)
def test_names_in_legacy_code_pages(read, encoding, name):
    column = read((f"n;{name}\n" + rows("{i};{p}")).encode(encoding), column=name.upper())
    assert (column.name, column.values.tolist()) == (name, VALUES)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CSV.encode("utf-16"))))
    assert read_column("-").values.tolist() == VALUES


@given(
    values=st.lists(st.floats(1e-30, 1e30), min_size=2, max_size=40),
    delimiter=st.sampled_from(",;\t| "),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    decimal=st.sampled_from(["point", "comma"]),
)
def test_values_come_back_exactly(tmp_path_factory, values, delimiter, encoding, line_end, decimal):
    texts = [repr(v) if decimal == "point" else f'"{v!r}"'.replace(".", ",") for v in values]
    lines = [f"où{delimiter}x", *(f"ici{delimiter}{text}" for text in texts)]
    path = tmp_path_factory.mktemp("property") / "data"
    path.write_bytes(line_end.join(lines).encode(encoding))
    assert read_column(str(path), column="x", decimal=decimal).values.tolist() == values


AMBIGUOUS = {
    "comma or two columns": ("5,25\n7,50\n3,10\n", {"decimal": "comma"}, [5.25, 7.5, 3.1]),
    "two columns or comma": ("5,1\n7,0\n3,1\n", {"decimal": "point", "column": "1"}, [5, 7, 3]),
    "name with a comma": ("Speed, m/s\n5,25\n7,50\n", {"decimal": "comma"}, [5.25, 7.5]),
    "thousands comma": ("h\n1,234\n850\n12,500\n", {"decimal": "point"}, [1234, 850, 12500]),
    "three decimals": ("h\n1,234\n2,500\n", {"decimal": "comma"}, [1.234, 2.5]),
    "thousands point": ("h\n1.234\n850\n12.500\n", {"decimal": "comma"}, [1234, 850, 12500]),
    "point and semicolons": ("a;h\nx;1.234\ny;2.500\n", {"decimal": "point"}, [1.234, 2.5]),
    "both marks": ("a;h\nx;1.5\ny;2,5\nz;3,5\n", {"decimal": "comma"}, [2.5, 3.5]),
    "year as a title": ("2024\n" + rows("{p}", VALUES[:6] * 2), {"header": 1}, VALUES[:6] * 2),
    "height as a title": ("10\n" + rows("{v:.3f}"), {"header": 1}, VALUES),
    "large first value": ("9000\n" + rows("{p}"), {"header": 0}, [9000, *VALUES]),
    "heights as names": ("10,40\n" + rows("{v:.3f},1.50"), {"header": 1, "column": "10"}, VALUES),
    "number above the name": ("7.5\nspeed\n" + rows("{p}"), {"header": 2}, VALUES),
    "settings like data": ("height,40\nsite,speed\n" + rows("a,{p}"), {"header": 2}, VALUES),
    "title over two columns": (
        "Test\n" + rows("7{i},1"),
        {"decimal": "point", "column": "1"},
        [*range(71, 80), 710, 711, 712],
    ),
    "two layouts": (rows("{i}", VALUES[:6]) + "a;b;x\n" + rows("u;v;{p}"), {"header": 7}, VALUES),
    "several columns": ("a,b\n" + rows("{i},{p}"), {"column": "b"}, VALUES),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_doubt_is_refused_with_the_flag_that_settles_it(read, case):
    content, options, expected = AMBIGUOUS[case]
    name, value = next(iter(options.items()))
    with pytest.raises(DataFileError, match=f"--{name} {'' if name == 'column' else value}"):
        read(content)
    assert present(read(content, **options)) == expected


def test_three_decimals_alone_are_decimals(read):
    assert present(read("1.234\n12.500\n3.100\n")) == [1.234, 12.5, 3.1]


def test_other_columns_settle_the_decimal_mark(read):
    assert present(read("a;h\n0,5;1.234\n2,25;850\n", column="h")) == [1234, 850]


def test_a_header_settles_that_commas_separate(read):
    assert present(read("hours,batch\n5,25\n7,50\n", column="hours")) == [5, 7]


def test_columns_of_one_name_are_chosen_by_number(read):
    content = "x,x\n" + rows("{i},{p}")
    with pytest.raises(DataFileError, match="2 columns are called 'x'"):
        read(content, column="x")
    assert present(read(content, column="2")) == VALUES


def test_data_after_a_long_outage(read):
    column = read("speed\n" + "NA\n" * 3000 + rows("{p}"))
    assert (present(column), column.left_out["missing"]) == (VALUES, 3000)


def test_exact_case_wins(read):
    content = "MM mm\n" + rows("{i} {p}")
    assert (read(content, column="MM").position, read(content, column="mm").position) == (1, 2)


def test_every_row_is_accounted_for(read):
    odd = "a,NA\nb,\n\n# pause\nc,#N/A\nd,-99.0\ne,iced\nf,ERR\ng,1,5\nh,inf\nsite,speed\n"
    content = "Title\nsite,speed\n" + rows("s,{p}") + odd + rows("s,{p}") + "Total,9\n"
    column = read(content, missing=["-99", "ICED"])
    assert present(column) == VALUES * 2
    assert column.left_out == {
        "header": 2,
        "missing": 3,
        "blank": 1,
        "comment": 1,
        "missing code -99": 1,
        "missing code ICED": 1,
        "not a number": 2,
        "wrong number of fields": 1,
        "repeated header": 1,
        "total": 1,
    }
    assert sum(column.left_out.values()) + 24 == content.count("\n")
    assert "'ERR' on line 22" in warnings_of(column)
    assert "line 23 has 3" in warnings_of(column)


@pytest.mark.parametrize("text", [">100", "100+", "inf", "ca. 5"])
@pytest.mark.parametrize("place", [0, 6, 12])
@pytest.mark.parametrize("header", ["hours", ""])
def test_a_damaged_value_is_named_wherever_it_stands(read, text, place, header):
    lines = [header, *map(str, VALUES[:place]), text, *map(str, VALUES[place:])]
    column = read("\n".join(lines), roles=Roles(as_given=True))
    assert present(column) == VALUES
    assert f"'{text}' on line {place + 2}" in warnings_of(column)


def test_a_field_missing_between_spaces_does_not_shift_the_next_one_in(read):
    column = read("a b c\n" + rows("1 {p} 300") + "1 300\n" + rows("1 {p} 300"), column="b")
    assert present(column) == VALUES * 2
    assert "line 14 has 2" in warnings_of(column)


@pytest.mark.parametrize("text", ["1_000", "0x10", "10³", "1e999", "1.2.3", "5 m/s", "12:30"])
def test_near_numbers_are_not_read_as_numbers(read, text):
    column = read("a;b\n" + rows("x;{p}") + f"x;{text}\n" + rows("x;{p}"))
    assert present(column) == VALUES * 2
    assert column.left_out["not a number"] == 1


@pytest.mark.parametrize("template", ["202401{i:02}", "453{i:02}"])
def test_dates_written_as_numbers_are_pointed_out(read, template):
    assert "look like dates" in warnings_of(read(rows(template)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        ("date,speed\n", "no numbers"),
        (rows("{i:02}.01.2024"), "no column holds numbers"),
        (rows("{p}kn"), "no unit"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (np.arange(500.0).tobytes(), "binary"),
        (b"\x1f\x8b\x08 broken", "damaged"),
        ('{"speed": [1.5, 2.5]}', "JSON"),
        ("[1.5, 2.5, 3.5, 1.25, 7, 8, 9]", "JSON"),
        (CSV.replace("2024-01-03", '"2024-01-03'), "quotation mark on line 4"),
        ("site,speed\n" + rows("a,{c}") * 2, "fields"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(DataFileError, match=cause):
        read(content)


def test_paths_that_are_no_files(tmp_path):
    with pytest.raises(DataFileError, match="folder"):
        read_column(str(tmp_path))
    with pytest.raises(DataFileError, match="no such file"):
        read_column(str(tmp_path / "absent.csv"))


def test_oversized_files_are_refused(tmp_path, read):
    path = tmp_path / "sparse.csv"
    with path.open("wb") as stream:
        stream.truncate(1_000_000_001)
    with pytest.raises(DataFileError, match="limit of 1,000 MB"):
        read_column(str(path))
    with pytest.raises(DataFileError, match="limit is 10,000,000"):
        read(b"1\n" * 10_000_001)


def test_terminal_codes_in_a_file_are_disarmed(read):
    with pytest.raises(DataFileError) as refusal:
        read("\x1b[2Ja,b\n" + rows("{i},{p}"))
    assert "\\x1b[2Ja" in str(refusal.value)


@given(st.text('0123456789,.;\t \n\n\n"#-ex', max_size=120))
def test_any_text_gives_values_or_a_message(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("property") / "data"
    path.write_text(text)
    try:
        column = read_column(str(path))
    except DataFileError:
        return
    assert np.isfinite(column.values).any()
    assert all(rows > 0 for rows in column.left_out.values())


@pytest.mark.parametrize("footer", ["MTTF,5.9\n", "Mean,5.9\nMax,13.5\nB10,1.2\n"])
def test_summaries_of_lifetimes_are_no_lifetimes(read, footer):
    assert present(read("unit,hours\n" + rows("U{i},{p}") + footer)) == VALUES


def test_a_second_table_is_joined_only_if_the_column_is_the_same(read):
    table = rows("2024-01-{i:02},{p},{i}") * 4
    both = f"date,speed,gust\n{table}date,speed,lull\n{table}"
    assert present(read(both, column="speed")) == VALUES * 8
    with pytest.raises(DataFileError, match=r"line 50 .* starts a table with other columns"):
        read(both, column="gust")


@pytest.mark.parametrize(
    ("mark", "advice"), [("<1", "--missing '<1' --calm-below 1"), ("420.5 S", "censored")]
)
def test_marked_values(read, mark, advice):
    assert advice in warnings_of(read(CSV + f"2024-01-13,{mark}\n2024-01-14,2.5\n"))
