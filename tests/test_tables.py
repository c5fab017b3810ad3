import io
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError, load_problem
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.problems.tables.sheet import ReadOptions
from paretoscope.runs import csv_excel_export
from paretoscope.runs.tables.imported import as_record
from paretoscope.runs.tables.role_guesses import guess_roles, roles_without_asking
from paretoscope.solvers import minimize
from paretoscope.solvers.record.result import record_of

CLEAN = "name,cost,mass\nCafé,1200.5,0.25\nB,900,1.5\nC,15000,-2\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", "   ").encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
        ("Offers 2024,,\n\n" + CLEAN.replace("\nB", "\n,,\n\nB")).encode(),
        'name,cost,mass\nCafé,"1,200.5",0.25\nB,900,1.5\nC,"$15,000",−2\n'.encode(),
        "name;cost;mass\nCafé;1.200,5;0,25\nB;900;1,5\nC;15.000;-2\n".encode(),
        "name;cost;mass\nCafé;1 200,5 €;0,25\nB;900;1,5\nC;15\u00a0000;(2)\n".encode(),
        CLEAN.replace("1200.5", "￥１２００．５").encode(),
        csv_excel_export.to_excel({"offers": pd.read_csv(io.StringIO(CLEAN))}),
    ],
    ids=range(12),
)
def test_ordinary_forms_read_as_the_clean_file(data):
    assert csv_excel_export.to_csv(read_table(data).frame) == CLEAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n1,200;3\n2,500;4\n", "line 2, column 'a'"),
        ("a,b\n1,5,2\n2,3\n", "line 2 has 3 cells"),
        ("", "empty"),
        ("a,b\nx,y\n", "no column of numbers"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_table(text.encode())
    assert read_table(b"a;b\n1,200;3\n2,500;4\n", ReadOptions(decimal=",")).frame.a.tolist() == [1.2, 2.5]


@pytest.mark.parametrize("nothing", ["", "NaN"])
def test_an_empty_column_is_no_objective(cli, tmp_path, nothing):
    (tmp_path / "a.csv").write_text(f"cost,mass,remarks\n1,2,{nothing}\n2,3,{nothing}\n")
    assert cli("front", "a.csv").stdout == f"cost,mass,remarks\n1,2,{nothing}\n"
    assert "the column 'remarks' holds" in cli("front", "a.csv", "--minimize", "cost,remarks", status=2).stderr


@pytest.mark.parametrize(("name", "encoding"), [("Стальная балка", "cp1251"), ("鋼の梁とボルト", "cp932")])
def test_code_pages_beyond_the_western_one(name, encoding):
    assert read_table(CLEAN.replace("Café", name).encode(encoding)).frame.name[0] == name


@given(
    st.binary(max_size=60)
    | st.text('ab12,.;\t "\n-e#{', max_size=60).map(str.encode)
    | st.binary(max_size=30).map(lambda junk: b"PK\x03\x04" + junk)
)
def test_any_file_gives_a_table_or_a_clear_error(data):
    with suppress(InputError):
        table = read_table(data)
        assert len(as_record(table, roles_without_asking(table), "any")) == len(table.lines)


@pytest.mark.parametrize(
    ("name", "options", "count"),
    [
        ("water-portfolios.csv", ["--minimize", "REL. (-),cost ($)"], 4),
        ("six-objectives.dat", [], 400),
        ("six-objectives.dat", ["--minimize", "1,2"], 7),
        ("optuna-trials.csv", ["--maximize", "values_accuracy", "--minimize", "values_latency_ms"], 13),
        ("cars.csv", ["--minimize", "weight", "--maximize", "economy,power"], 44),
        ("image-models.csv", ["--minimize", "param_count", "--maximize", "top1"], 34),
        ("electric-cars.csv", ["--minimize", "PriceEuro", "--maximize", "Range"], 14),
        ("daylight-designs.csv", ["--minimize", "out:Cooling,out:Heating", "--maximize", "out:DA [%]"], 12),
        ("reservoirs-two-headers.csv", ["--minimize", "7,8,9,10,11"], 76),
        ("dakota-tabular.dat", ["--minimize", "mass,stress,displacement"], 1),
    ],
)
def test_real_tables(cli, shared, name, options, count):
    done = cli("front", shared / "tables" / name, *options)
    assert len(pd.read_csv(io.StringIO(done.stdout))) == count
    assert ("4 rows have a missing objective" in done.stderr) == name.startswith("optuna")


def test_the_first_guess_knows_optunas_columns(shared):
    roles = guess_roles(read_table((shared / "tables/optuna-trials.csv").read_bytes()))
    assert [roles[name].role for name in ("values_accuracy", "values_latency_ms", "params_depth", "state")] == [
        "maximize",
        "minimize",
        "variable",
        "ignore",
    ]


@pytest.mark.main_job
def test_our_exports_read_back_exactly(examples):
    record = record_of(minimize(load_problem(examples / "cantilever.toml"), "nsga2", max_evaluations=150))
    rows = record.front()
    for data in (
        csv_excel_export.to_csv(record.frame(rows)).encode(),
        csv_excel_export.points_to_json(record.layout, record.frame(rows)).encode(),
    ):
        table = read_table(data)
        assert table.frame.to_numpy().tolist() == record.frame(rows).to_numpy().tolist()
        assert np.array_equal(
            as_record(table, roles_without_asking(table), "back").minimized(slice(None)), record.minimized(rows)
        )


def test_text_never_becomes_a_formula():
    frame = pd.DataFrame({"=1+1": ["=cmd|x", "@a", "'=b"], "a_b & c": [1.0, 2, -3]})
    assert csv_excel_export.to_csv(frame).splitlines()[:2] == ["'=1+1,a_b & c", "'=cmd|x,1"]
    assert read_table(csv_excel_export.to_csv(frame).encode()).frame.to_dict("list") == frame.to_dict("list")
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(csv_excel_export.to_excel({"s": frame}))).read(
        "xl/worksheets/sheet1.xml"
    )


def test_a_workbook_with_far_flung_cells_is_refused():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="limit"):
        read_table(file.getvalue())


@pytest.mark.parametrize(
    ("line", "count", "what"),
    [("1,2\n", 2_000_001, "lines"), ("1;", 1_000_000, "columns"), ("1 " * 99 + "2\n", 210_000, "cells")],
    ids=["tall", "wide", "full"],
)
def test_a_table_beyond_the_limits_is_refused_before_it_is_split(line, count, what, monkeypatch):
    monkeypatch.delattr("paretoscope.problems.tables.file_formats.decode")
    with pytest.raises(InputError, match=f"{what} are more than the limit"):
        read_table(line.encode() * count)
