"""Delimiters, headers, rows that are no options, sheets, and other tools' files."""

import csv
import io
import json
from contextlib import suppress

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.problems.tables.sheet import ReadOptions
from paretoscope.problems.tables.workbook import sheet_names
from paretoscope.runs.tables.role_guesses import guess_roles

HEAD, BODY = "Option,Unit cost,Speed\n", "Plan 1,100,5\nPlan 2,200,7\nPlan 3,300,9\n"
CLEAN = {"Option": ["Plan 1", "Plan 2", "Plan 3"], "Unit cost": [100, 200, 300], "Speed": [5, 7, 9]}
ROWS = [list(CLEAN), *map(list, zip(*CLEAN.values(), strict=True))]


def read(text, **answers):
    return read_table(text.encode(), ReadOptions(**answers))


def workbook(sheets, hidden=(), merged=()):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for cells in merged:
                sheet.merge_range(cells, "")
            for k, row in enumerate(rows):
                sheet.write_row(k, 0, row)
            sheet.hide() if name in hidden else sheet.activate()
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        (HEAD + BODY).replace(",", "\t"),
        (HEAD + BODY).replace(",", "\t") + "Prices as of 3 March 2024\n",
        (HEAD + BODY).replace(",", "   ") + "\nAll prices are from 2024 or 2025\n",
        (HEAD + "------,---,---\n" + BODY).replace(",", "  "),
        'Option "Unit cost" Speed\n' + BODY.replace(",", " "),
        'Option\t"Unit\ncost"\tSpeed\n' + BODY.replace(",", "\u00a0\t"),
        "Some words.\n\n" + (HEAD + ":--,--:,--:\n" + BODY).replace(",", " | ").replace("100", "**100**") + "\nMore.",
        "```csv\n" + HEAD + BODY + "```\n",
        "Offers\nAuthor,Me\n\n" + HEAD + BODY,
        "# made by a script\n# " + HEAD + BODY,
        "Criterion,Plan 1,Plan 2,Plan 3\nUnit cost,100,200,300\nSpeed,5,7,9\n",
        "\tPlan 1\tPlan 2\tPlan 3\tAverage\nUnit cost\t100\t200\t300\t200\nSpeed\t5\t7\t9\t7\n",
    ],
)
def test_layouts_read_as_the_clean_table(text):
    assert read(text).frame.to_dict("list") == CLEAN


def test_aligned_columns_may_have_gaps():
    table = read("Option   Unit cost  Speed\nPlan A   100\nPlan B   200        7\nPlan C              9\n")
    assert table.frame.fillna(0).to_numpy().tolist() == [["Plan A", 100, 0], ["Plan B", 200, 7], ["Plan C", 0, 9]]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Total,600,21", "a total"),
        ("Grand total (all),999,", "a total"),
        ("Total North,600,21", "a total"),
        (",600,21", "a total"),
        ("Sub-total,1,1", "a subtotal"),
        ("Mean,200,7", "an average"),
        ("Best,100,9", "the best or worst values"),
        ("**Max**,300,9", "the best or worst values"),
        ("Weight,40%,60%", "a row of weights"),
        (",EUR,km/h", "a row of units"),
        ("Goal,min,max", "a row of directions"),
        ("Name,Kosten,Tempo", "a second header"),
        (HEAD.strip(), "a repeated header"),
        ("# Plan 4,1,99", "a comment"),
        ("* without tax", "a note"),
        ("Source: catalogue, 2024, p. 3, table 4", "a note"),
    ],
)
def test_a_row_that_is_no_option_is_set_aside_and_can_be_put_back(row, reason):
    text = f"{HEAD}{BODY}{row}\n"
    table = read(text)
    assert table.frame.to_dict("list") == CLEAN
    assert [(aside.line, aside.reason) for aside in table.set_aside] == [(5, reason)]
    back = read(text, put_back=(5,))
    assert back.lines == [2, 3, 4, 5] and not back.set_aside


@pytest.mark.parametrize(
    "rows",
    [
        "Best Western,100,9",
        "TotalEnergies,600,21",
        "Max Power 3,300,9",
        "Total Care,120,8",
        "Max,150,6",
        "Total,150,6",
        "Good,1,1\nBetter,2,2\nBest,400,10",
        "max,1,2\nmean,2,1\nmax,3,1",
        "#4,1,2",
        "Note 10,1,2",
        "Plan 4,failed,failed",
    ],
)
def test_options_with_such_names_stay(rows):
    assert not read(f"{HEAD}{BODY}{rows}\n").set_aside


def test_a_long_table_has_its_subtotals_and_repeated_headers_found():
    half = "".join(f"Plan {k},{k},{k % 7}\n" for k in range(10_000))
    shares = []
    table = read_table(f"{HEAD}{half}Subtotal,1,1\n{HEAD}{half}Best,0,6\n".encode(), on_progress=shares.append)
    assert [aside.line for aside in table.set_aside] == [10_002, 10_003, 20_004]
    assert shares == sorted(shares) and shares[-1] == 1


def test_rows_of_units_and_directions_are_kept_as_facts():
    table = read(f"{HEAD}Unit,$,-\nWeight,0.4,0.6\n,max,min\n{BODY}")
    assert table.units == {"Unit cost": "$"}
    assert [guess.role for guess in guess_roles(table).values()] == ["name", "maximize", "minimize"]


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("Region,2030,2050", ["Region", "2030", "2050"]),
        ("Runner,5 km,10 km", ["Runner", "5 km", "10 km"]),
        ("Option,Cost,\n,Build,Run", ["Option", "Cost Build", "Cost Run"]),
        (",Cost,Cost\nOption,2030,2050", ["Option", "Cost 2030", "Cost 2050"]),
        ("Cost study,,\nOption,Build,Run", ["Option", "Build", "Run"]),
        ("Plan 0,2010,3", ["column1", "column2", "column3"]),
    ],
)
def test_headers(head, names):
    assert list(read(f"{head}\n{BODY}").frame) == names


def test_merged_headers_answer_to_both_names():
    rows = [["Option", "Cost", "", "Speed"], ["", "Build", "Run", ""], ["A", 1, 2, 3], ["B", 2, 1, 4]]
    table = read_table(workbook({"s": rows}, merged=["A1:A2", "B1:C1", "D1:D2"]))
    assert list(table.frame) == ["Option", "Cost Build", "Cost Run", "Speed"]
    assert (table.column("run"), table.lines, table.line_word) == ("Cost Run", [3, 4], "row")


def test_the_default_sheet_is_visible_and_holds_a_table():
    cover = [["Supplier study"], ["Version", 3]]
    data = workbook({"Scratch": ROWS, "Start": cover, "Now": ROWS, "Old": ROWS[:3]}, hidden=["Scratch"])
    table = read_table(data)
    assert table.sheet == "Now" and all(name in table.notes[0] for name in sheet_names(data))
    assert [read_table(data, ReadOptions(sheet=sheet)).sheet for sheet in ("old", "3", "Scratch")] == ["Old"] * 2 + [
        "Scratch"
    ]
    with pytest.raises(InputError, match="unknown sheet '9': choose from Start, Now"):
        read_table(data, ReadOptions(sheet="9"))
    assert sheet_names(b"a,b") == sheet_names(b"PK\x03\x04") == []


def test_a_workbooks_own_numbers_are_never_thousands():
    table = read_table(workbook({"s": [["a", "b"], [1.234, "0,5"], [2.345, "1,5"]]}))
    assert table.frame.to_dict("list") == {"a": [1.234, 2.345], "b": [0.5, 1.5]}


def test_a_runtime_file_counts_a_solution_once():
    table = read("//NFE=10\n0.1 3 9\n0.3 6 5\n#\n//NFE=20\n//SBX=0.2\n0.3 6 5\n0.5 9 1\n#\n")
    assert table.lines == [2, 3, 8] and not table.set_aside and "2 sets" in table.notes[0]


def test_the_moea_framework_states_its_roles():
    head = "# NumberOfVariables=1\n# NumberOfObjectives=2\n# Objective.2.Definition=Maximize\n"
    roles = {name: guess.role for name, guess in guess_roles(read(head + "0 1 2\n1 2 3\n#\n")).items()}
    assert roles == {"var1": "variable", "obj1": "minimize", "obj2": "maximize"}


def test_ansys_parameters_get_their_names():
    table = read("# \n# ,P1 - r [mm],P7 - Mass [kg]\n#\n# The header follows.\nName,P1,P7\nDP 0,1,2\nDP 1,2,1\n")
    assert list(table.frame) == ["Name", "r [mm]", "Mass [kg]"]
    assert table.column("P7") == table.column("mass") == "Mass [kg]"


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(InputError, match="line 3 opens a quote"):
        read('a,b\n1,2\n"3,4\n5,6\n')


LABELS = st.lists(st.sampled_from(["Plan", "B", "7", "red,", "x;y", "Best", "4K"]), max_size=3).map(
    lambda words: " ".join(["Kit", *words])
)
FLOATS = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(st.tuples(LABELS, FLOATS, FLOATS), min_size=1, max_size=6), st.sampled_from(",;\t|"))
def test_any_delimiter_keeps_labels_and_every_digit(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([list(CLEAN), *rows])
    assert read(text.getvalue(), decimal=".").frame.to_numpy().tolist() == list(map(list, rows))


CELLS = ["", "1", "2,5", "2030", "Total", "Best", "Cost", "min", "kg", "5 kg", "9%", "1:30", "yes", "#", "-", "3/4/25"]


@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4), max_size=6),
    st.sampled_from([";", "\t", " ", "   ", " | "]),
    st.sampled_from([None, True, False]),
)
def test_any_grid_gives_a_table_or_a_clear_error(rows, delimiter, turned):
    with suppress(InputError):
        table = read("\n".join(map(delimiter.join, rows)), turned=turned)
        assert list(guess_roles(table)) == list(table.frame) and len(table.as_written()) == len(table.lines)


def test_the_reference_cases(cli, shared):
    folder = shared / "cases" / "tables"
    for case in json.loads((folder / "cases.json").read_text()):
        sheet = ["--sheet", "2"] if case["file"] == "two_data_sheets.xlsx" else []
        done = cli("front", folder / case["file"], *case["args"], *sheet, status=0 if case["non_dominated"] else 2)
        assert len(done.stdout.splitlines()[1:]) == (case["non_dominated"] or 0), case
