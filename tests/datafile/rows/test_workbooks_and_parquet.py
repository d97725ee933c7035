import datetime
import decimal
import io

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from simstudy.datafile import DataFileError

VALUES = [5.25, 850.0, 1.234, 7.5, 99.9, 3.0]
TABLE = [["Day", "Speed"], *([datetime.date(2024, 1, i), v] for i, v in enumerate(VALUES, 1))]


def workbook(corner=(1, 1), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, corner[0]):
            for j, value in enumerate(row, corner[1]):
                sheet.cell(i, j, value)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def parquet(**columns):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    return stream.getvalue()


def test_the_only_sheet_with_numbers_is_read(read):
    column = read(workbook(Notes=[["Measured at 10 m"]], Empty=[], Data=[["Mast 7"], [], *TABLE]))
    assert (column.sheet, column.name, column.values.tolist()) == ("Data", "Speed", VALUES)


def test_several_sheets_need_a_choice(read):
    content = workbook(North=TABLE, South=TABLE[:4])
    with pytest.raises(DataFileError, match=r"'North', 'South'.*--sheet North"):
        read(content)
    with pytest.raises(DataFileError, match="no sheet 'East'"):
        read(content, sheet="East")
    assert read(content, sheet="south").values.tolist() == VALUES[:3]
    assert read(content, sheet="1").values.tolist() == VALUES


def test_lines_are_the_rows_of_the_sheet(read):
    assert read(workbook(corner=(4, 3), Data=TABLE)).lines.tolist() == [5, 6, 7, 8, 9, 10]


def test_a_number_that_became_a_date_is_named(read):
    column = read(workbook(Data=[*TABLE, [TABLE[1][0], datetime.date(2024, 2, 5)], *TABLE[1:]]))
    assert "'2024-02-05' on line 8" in column.findings[0].message


def test_numbers_stored_as_text(read):
    assert read(workbook(Data=[["x"], ["5,25"], [1.234], ["7"]])).values.tolist() == [
        5.25,
        1.234,
        7,
    ]


def test_a_far_cell_is_refused_before_the_sheet_is_unpacked(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    stream = io.BytesIO()
    book.save(stream)
    with pytest.raises(DataFileError, match="XFD1048576"):
        read(stream.getvalue())


@pytest.mark.parametrize(
    "speeds",
    [
        pa.array(VALUES),
        pa.array(VALUES, pa.float32()),
        pa.array([decimal.Decimal(str(v)) for v in VALUES]),
        pa.array([str(v) for v in VALUES]).dictionary_encode(),
    ],
    ids=lambda array: str(array.type),
)
def test_parquet(read, speeds):
    days = pa.array(np.arange(6).astype("datetime64[ns]"))
    content = parquet(
        day=days, ok=[True] * 6, tags=[[1]] * 6, speed=speeds, __index_level_0__=range(6)
    )
    assert read(content).values.tolist() == VALUES


def test_parquet_nulls_are_missing(read):
    column = read(parquet(speed=[None, 1.5, float("nan"), 2.5]))
    assert column.left_out == {"missing": 2}
    assert column.lines[~np.isnan(column.values)].tolist() == [2, 4]


@pytest.mark.parametrize(
    "whole", [workbook(Data=TABLE), parquet(x=VALUES)], ids=["xlsx", "parquet"]
)
def test_cut_files_are_refused(read, whole):
    with pytest.raises(DataFileError, match=r"damaged|cannot be read"):
        read(whole[: len(whole) // 2])
