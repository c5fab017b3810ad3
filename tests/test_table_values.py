"""Cells as people type them, in a table and in a field."""

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError, Problem, Variable
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.problems.tables.scales import Scale
from paretoscope.problems.tables.typed_values import read_typed
from paretoscope.runs.tables.roles import objective_values
from paretoscope.solvers import minimize

DURATIONS = [Scale("duration", form=form) for form in ("h:mm:ss", "h:mm", "m:ss", "units")]
LEVELS = Scale("levels", ("Low", "medium", "high"))


def column(cells, name="V"):
    rows = "".join(f"Plan {k}\t{cell}\t{k}\n" for k, cell in enumerate(cells.split("|")))
    return read_table(f"Option\t{name}\tOther\n{rows}".encode())


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        ("450 km|300km", [450, 300], "km"),
        ("1,200 km|950 km", [1200, 950], "km"),
        ("1.1k|900|2M", [1100, 900, 2e6], ""),
        ("~100|300*|**144**|5.0 ± 0.2|6 (0.1)", [100, 300, 144, 5, 6], ""),
        ("2 kg|500 g|1 kg", [2, 0.5, 1], "kg"),
        ("50%|0.7|90%", [50, 70, 90], "%"),
        ("$5m|$900,000|20 USD", [5e6, 9e5, 20], "$"),
        ("5m|7m", [5, 7], "m"),
        ("5m|900k", [5e6, 9e5], ""),
        ("5m|2 km", [5, 2000], "m"),
        ("5 M|7 M", [5, 7], "M"),
        ("300 K|350 K", [300, 350], "K"),
        ("7B|125M", [7e9, 125e6], ""),
        ("−5 °C|3°C", [-5, 3], "°C"),
        ("5 seats|1 seat", [5, 1], "seats"),
        ("4.5/5|4/5", [4.5, 4], "/5"),
    ],
)
def test_amounts(cells, values, unit):
    table = column(cells)
    assert (table.frame.V.tolist(), table.units.get("V", "")) == (values, unit)


def test_a_unit_in_the_header_is_the_columns_own():
    table = column("500 g|2", "Mass (kg)")
    assert table.frame["Mass (kg)"].tolist() == [0.5, 2] and not table.units and "'500 g' is 0.5 kg" in table.notes[0]


@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        ("0:45|1:30|75:00", None),
        ("0:59:30|1:02:03.5", None),
        ("45 min|1 h 30 min|2 h", None),
        ("no|yes", None),
        ("Low|Medium|Very high", None),
        ("2025-03-04|2025-04-03 09:30", None),
        ("9:30 AM|1:00 pm", "9:30|13:00"),
        ("03/04/2025|25/06/2025", "2025-04-03|2025-06-25"),
        ("03/04/2025|06/25/2025", "2025-03-04|2025-06-25"),
        ("Mar 3, 2025|4 April 2025|01.05.2025", "2025-03-03|2025-04-04|2025-05-01"),
    ],
)
def test_scales_keep_the_order_and_show_the_cell(cells, shown):
    table = column(cells)
    scale = msgspec.json.decode(msgspec.json.encode(table.scales["V"]), type=Scale)
    assert table.frame.V.is_monotonic_increasing and "|".join(map(scale.text, table.frame.V)) == (shown or cells)


@pytest.mark.parametrize(
    "cells",
    [
        "$100|€200",
        "5 kg|3 km",
        "300 K|20 °C",
        "5m|900000",
        "1.5 kg|1200",
        "0.5%|0.7",
        "3 MB|5 Mb",
        "03/04/2025|05/06/2025",
        "25/04/2025|04/25/2025",
        "1:30|1:02:03",
        "1:30|45",
        "maybe|yes|no",
    ],
)
def test_what_cannot_be_compared_is_quoted(cells):
    with pytest.raises(InputError, match="cannot be an objective") as error:
        objective_values(column(cells), {"V": "minimize"})
    assert f"'{cells.split('|')[0]}'" in str(error.value)


@pytest.mark.parametrize("names", [("3 Series", "5 Series"), ("4K", "8K"), ("2WD", "4WD")])
def test_names_with_digits_stay_names(names):
    assert tuple(read_table("Line,Price\n{},1\n{},2\n".format(*names).encode()).frame.Line) == names


def test_any_cell_of_a_long_table_settles_the_decimal_mark():
    rows = ["5\t1,200"] * 1000
    rows[1] = "1,500,000\t7"
    assert read_table("\n".join(["a\tb", *rows]).encode()).frame.b[0] == 1200


def test_a_bound_or_a_range_is_no_value():
    table = column("1|2|<5|10-20|3")
    assert table.strays == {"V": {2: "<5", 3: "10-20"}} and "'<5' in line 4" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("13,556", "", 13556),
        ("13,556 psi", "psi", 13556),
        ("1,5", "", 1.5),
        ("0,123", "", 0.123),
        ("1.234", "", 1.234),
        ("−0.5", "", -0.5),
        ("1.2e-05", "mm", 1.2e-5),
        ("1.2k", "km", 1200),
        ("1.2M", "$", 1.2e6),
        ("45 %", "%", 45),
        ("$1,200", "USD", 1200),
        ("500 g", "kg", 0.5),
        ("3 1/s", "1/s", 3),
    ],
)
def test_typed_values(text, unit, value):
    assert read_typed(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "scale"),
    [
        ("cheap", "", None),
        ("inf", "", None),
        ("1,2,3", "", None),
        ("5 m", "kg", None),
        ("€5", "$", None),
        ("45 %", "", None),
        ("03/04/2025", "", Scale("date")),
        ("90", "", DURATIONS[0]),
        ("huge", "", LEVELS),
    ],
)
def test_typed_values_that_have_no_one_meaning(text, unit, scale):
    with pytest.raises(InputError, match=text):
        read_typed(text, unit, scale)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_is_shown_and_read_back(value):
    assert read_typed(f"{value:,} psi", "psi") == value
    assert all(scale.text(value) for scale in [*DURATIONS, LEVELS, Scale("date")])


@given(st.integers(-(10**9), 10**9))
def test_what_a_scale_shows_can_be_typed(count):
    cases = [*((scale, count / 100) for scale in DURATIONS), (Scale("date"), count / 86400), (LEVELS, count % 3)]
    for scale, value in cases:
        assert read_typed(scale.text(value), scale=scale) == pytest.approx(value, abs=1e-6)


@pytest.mark.filterwarnings("ignore::paretoscope.problems.errors.InputWarning")
def test_earlier_evaluations_keep_their_choices_and_units(tmp_path):
    def problem(unit):
        choices = [Variable("grade", choices=["high", "low"]), Variable("bolt", choices=["8 mm", "6 mm"])]
        return Problem(lambda x: [9, 9], [*choices, Variable("t", 0, 9, unit)])

    sheet = tmp_path / "sheet.csv"
    sheet.write_text("grade,bolt,t,f1,f2\nlow,6 mm,2 mm,1,2\nhigh,8 mm,3 mm,2,1\nTotal,,,3,3\n")
    assert minimize(problem("mm"), start_from=sheet, max_evaluations=1).x.tolist() == [[1, 1, 2], [0, 0, 3]]
    assert minimize(problem("m"), start_from=sheet, max_evaluations=1).x[:, 2].tolist() == [0.002, 0.003]
    with pytest.raises(InputError, match=r"'t' is not a number \('2 mm', '3 mm'\)"):
        minimize(problem("kg"), start_from=sheet, max_evaluations=1)
