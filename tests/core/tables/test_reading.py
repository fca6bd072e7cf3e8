import csv
import io

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from support.lab_files import write

from tanktest.core import InputError
from tanktest.core.tables.cells import split_heading
from tanktest.core.tables.reading import read_table

LOG = [
    ["id", "kind", "period [s]", "notes"],
    ["d1", "decay", "", "NA"],
    ["007", "regular", "1.50", 'two\nlines; a "quote", and more'],
    ["3031_2", "regular", "2", ""],
]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("above", ["", "Run log, tank 2\n\n", "# by hand\n"])
def test_a_run_log_keeps_its_text_as_typed(tmp_path, separator, above):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(LOG)
    table = read_table(write(tmp_path, above + text.getvalue()))
    assert (table.names, table.units) == (["id", "kind", "period", "notes"], [None, None, "s", None])
    assert [table.texts(index) for index in range(4)] == [
        list(column) for column in zip(*LOG[1:], strict=True)
    ]
    np.testing.assert_array_equal(table.numbers("PERIOD"), [np.nan, 1.5, 2])
    assert table.line_numbers == [line + above.count("\n") for line in (2, 3, 5)]


@pytest.mark.parametrize(
    ("text", "names", "first"),
    [
        ("Log\nfile,kind\na.csv,decay\nb.csv,regular\n", ["file", "kind"], ["a.csv", "b.csv"]),
        (
            "id,kind,period,notes\n1,decay\n2,regular,1.5\n3,regular,2,ok",
            ["id", "kind", "period", "notes"],
            list("123"),
        ),
        ("id,period\n1,1.5\n2,2.5\n4b,3.5\n", ["id", "period"], ["1", "2", "4b"]),
        ("id,period\nr1,1.5\n", ["id", "period"], ["r1"]),
        ("period,0,45,90\n1.5,1,2,3\n2.5,1,2,3\n", ["period", "0", "45", "90"], ["1.5", "2.5"]),
        ("file\nrun one.csv\nrun two.csv\n", ["file"], ["run one.csv", "run two.csv"]),
        ("id,period,height\n,s,mm\na,1,2\nb,2,3\n", ["id", "period", "height"], ["a", "b"]),
        ("id,period\na,tbd\nb,1.5\nc,2.5\n", ["id", "period"], ["a", "b", "c"]),
        ("id,period,height\na,tbd,tbd\nb,1.5,1\nc,2.5,2\n", ["id", "period", "height"], ["a", "b", "c"]),
    ],
)
def test_no_row_of_a_typed_table_is_lost(tmp_path, text, names, first):
    table = read_table(write(tmp_path, text))
    assert (table.names, table.texts(0)) == (names, first)


def test_an_id_that_looks_like_a_comment_is_not_dropped_quietly(tmp_path):
    table = read_table(write(tmp_path, "id,period\n1,1.5\n#2,2.5\n3,3.5\n"))
    assert (table.texts("id"), [notice.code for notice in table.warnings]) == (["1", "3"], ["commented_rows"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n2,about 3\n3,4\n", r"line 3, column b: 'about 3' is not a number"),
        ("a,b\n1,2\n2,3,4\n3,4\n", "line 3: has 3 cells"),
        ('a,b\n1,2\n2,"3\n3,4\n', "line 3: a quotation mark"),
        ("a\tb\n1\t1,234\n2\t2,345\n", "--decimal"),
        ("a;b\n0,5;1.234\n1,5;2.345\n", "--decimal"),
        ("a,b\n0,5,1,5\n1,5,2,5\n", "decimal commas"),
        ("a,b,b\n1,2,3\n", "two columns"),
        ("a,b [N]\ns,kN\n1,2\n", "in N by its heading, and in kN"),
        ("", "is empty"),
        ("a,b\n", "no rows"),
        pytest.param("1," * 5000 + "1\n", "limit of 4096", id="wide"),
        pytest.param("1" * 3_000_000, "1 MiB", id="long"),
        pytest.param("a,b\n" + "1,2\n" * 100 + "1" * 2_000_000 + ",2\n1,2\n", "1 MiB", id="long later"),
    ],
)
def test_ambiguity_is_an_error_that_names_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(tmp_path, text)).numbers("b")


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_a_stated_decimal_mark_settles_it(tmp_path, decimal, value):
    assert read_table(write(tmp_path, "a\tb\n1\t1,234\n"), decimal=decimal).numbers("b") == [value]


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        (" Fx  [N] ", ("Fx", "N")),
        ("Mx(Nm)", ("Mx", "Nm")),
        ("Roll (°)", ("Roll", "°")),
        ("F / kN", ("F", "kN")),
        ("heave (camera)", ("heave (camera)", None)),
        ("Probe (A)", ("Probe (A)", None)),
        ("ai[0]", ("ai[0]", None)),
        ("TIME (S)", ("TIME", "S")),
        ("heave (camera) [mm]", ("heave (camera)", "mm")),
    ],
)
def test_headings(heading, parts):
    assert split_heading(heading) == parts


@given(
    values=st.lists(st.tuples(*[st.floats(-1e9, 1e9, allow_subnormal=False)] * 3), min_size=1, max_size=12),
    dialect=st.sampled_from(
        [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]
    ),
    spelling=st.sampled_from(["{:.4f}", "{:.6e}", "{:+.2f}", '"{:.5f}"']),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    closed=st.booleans(),
    logged=st.booleans(),
)
def test_any_dialect_gives_the_numbers_written(
    tmp_path_factory, values, dialect, spelling, ending, encoding, closed, logged
):
    separator, decimal = dialect
    cells = [[spelling.format(value) for value in row] for row in values]
    lines = [
        separator.join(["a[m]", "é[°]", "c"]),
        *(separator.join(row).replace(".", decimal) for row in cells),
    ]
    content = (ending.join(lines) + ending * closed).encode(encoding)
    table = read_table(write(tmp_path_factory.getbasetemp(), content), logged=logged)
    assert (table.names, table.units, table.warnings) == (["a", "é", "c"], ["m", "°", None], ())
    expected = [[float(cell.strip('"')) for cell in row] for row in cells]
    np.testing.assert_allclose(
        np.transpose([table.numbers(index) for index in range(3)]), expected, rtol=1e-14
    )


def test_a_workbook_with_two_tables_needs_its_sheet_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        book.add_worksheet("Read me").write(0, 0, "Tank 2")
        for name, period in (("Monday", 1.25), ("Tuesday", 2.5)):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(
                [["Runs"], [], ["id", "period (s)"], [101, period], [102, 3], ["Total", 5]]
            ):
                sheet.write_row(row, 1, cells)
    with pytest.raises(InputError, match=r"Monday, Tuesday.*--sheet"):
        read_table(tmp_path / "log.xlsx")
    table = read_table(tmp_path / "log.xlsx", sheet="tuesday")
    assert (table.texts("id"), list(table.numbers("period")), table.line_numbers) == (
        ["101", "102"],
        [2.5, 3],
        [4, 5],
    )


def workbook(path, rows, **cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, values in enumerate(rows):
            sheet.write_row(row, 0, values)
        for place, value in cells.items():
            sheet.write(place, value)
    return path


@pytest.mark.parametrize("places", [["Z1048576"], ["XFD90000"], ["XFD2"], ["A900", "BZ3"]])
def test_stray_cells_far_from_a_table_are_left_out_by_name(tmp_path, places):
    rows = [["id", "period"], *([number, number / 4] for number in range(1, 9))]
    table = read_table(workbook(tmp_path / "log.xlsx", rows, **dict.fromkeys(places, 1)))
    assert (table.names, list(table.numbers("period"))) == (["id", "period"], [n / 4 for n in range(1, 9)])
    (notice,) = table.warnings
    assert notice.code == "stray_cells" and all(place in notice.message for place in places)


def test_a_second_table_far_away_is_refused_at_once(tmp_path):
    far = {f"XFD{90000 + row}": row for row in range(30)}
    with pytest.raises(InputError, match="row 90029 and column 16384, over the limit"):
        read_table(workbook(tmp_path / "log.xlsx", [["id"], [1]], **far))
