"""One table means the same to Decide, `front`, `start_from`, `tell`, pasted cells and a program's CSV."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from paretoscope.problems import InputError, Problem, Variable
from paretoscope.problems.models.program.csv_values import last_cell
from paretoscope.problems.models.program.log import Log
from paretoscope.problems.models.program.printed_numbers import Notation
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.problems.tables.sheet import ReadOptions
from paretoscope.runs.tables.role_guesses import guess_roles
from paretoscope.solvers import Campaign, minimize
from paretoscope.solvers.campaigns.open_campaign import begin_campaign

pytestmark = pytest.mark.filterwarnings("ignore::paretoscope.problems.InputWarning")
VARIABLES = [Variable("t", 0, 10, "mm"), Variable("metal", choices=["steel", "max"]), Variable("ribbed", boolean=True)]
NAMES = ["t", "metal", "ribbed", "mass", "cost"]


def problem_of(variables=VARIABLES, aims=("mass", "cost"), constraints=(), **units):
    def function(**_):
        return dict.fromkeys(aims, 1e8)

    return Problem.from_function(
        function, variables, minimize=aims, constraints=constraints, units={"mass": "kg"} | units
    )


def started(table, problem=None):
    return minimize(problem or problem_of(), "dms", max_evaluations=1, start_from=table).to_frame(everything=True)[:-1]


def told(table, problem=None):
    campaign, _ = begin_campaign(problem or problem_of(), None)
    campaign.tell(table)
    record = campaign.read().record
    return record.frame(np.arange(len(record)))


def decided(data):
    table = read_table(data)
    return pd.DataFrame({name: table.frame[table.column(name)] for name in NAMES})


def messy_table(seed):
    """Some designs, and their cells as someone might keep them."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    count = pick(3, 4, 7)
    t, mass, cost = (
        rng.permutation(np.arange(1, 40))[:count] / 4,
        rng.integers(1, 99, count) / 2,
        rng.integers(9, 9e4, count) / 4,
    )
    rows = [
        list(row) for row in zip(t, rng.choice(["steel", "max"], count), np.arange(count) % 2, mass, cost, strict=True)
    ]
    delimiter, truths = pick(",", ";", "\t"), pick(("0", "1"), ("no", "yes"), ("FALSE", "TRUE"), ("n", "Y"))
    is_comma, groups = delimiter != "," and pick(True, False), pick("", ",")

    def number(value):
        text = f"{value:{groups}.2f}"
        return text.translate(str.maketrans(".,", ",.")) if is_comma else text

    def weight(value):
        return pick(number(value), f"{number(value)} kg", f"{number(1000 * value)} g")

    header = [
        pick("t", "T (mm)"),
        pick("metal", " Metal "),
        "ribbed",
        pick("mass (kg)", "MASS [kg]"),
        pick("cost", "**Cost**"),
    ]
    cells = [[number(t), metal, truths[ribbed], weight(mass), number(cost)] for t, metal, ribbed, mass, cost in rows]
    above = pick([], [], [["mm", "", "", "kg", ""]], [["DATA"] * 5])
    below = pick(
        [], [["Total", "", "", number(mass.sum()), number(cost.sum())]], [["# measured twice", "", "", "", ""]]
    )
    return rows, delimiter, header, above + cells, below


def as_text(lines, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(lines)
    return text.getvalue()


@pytest.mark.parametrize("seed", range(60))
def test_every_way_in_reads_the_same(seed, tmp_path):
    rows, delimiter, header, body, below = messy_table(seed)
    title = [["Beam tests"]] * (seed % 3 == 0)
    (path := tmp_path / "t.csv").write_text(as_text([*title, header, *body, *below], delimiter), "utf-8", newline="")
    frame, pasted = pd.DataFrame(body + below, columns=header), as_text([header, *body, *below], "\t").encode()
    for way, table in [(decided, path.read_bytes()), (decided, pasted), (told, pasted)] + [
        (way, table) for way in (started, told) for table in (path, frame, frame.to_dict("records"))
    ]:
        assert way(table)[NAMES].to_numpy().tolist() == rows, (way.__name__, table)
    path.write_text(as_text([*title, header, *body], delimiter), "utf-8", newline="")
    last = [last_cell(Log(path, "t.csv"), name, Notation(), False).value for name in NAMES if name != "metal"]
    assert last == [rows[-1][0], *rows[-1][2:]]


PLAIN = [Variable("t", 0, 10)]


@pytest.mark.parametrize("way", [started, told])
@pytest.mark.parametrize(
    "text",
    [
        "t,mass,cost\n1,2,9\n2,3,7\n3,n/a,5",
        "t,mass,cost\n1,2,9\n2,3,7\n3,#DIV/0!,5\n4,PENDING,PENDING",
        "run,t,mass,cost\nA,1,2,9\nB,2,3,7\nAverage,1.5,2.5,8",
        't,mass,cost\n1,"2,0",9\n2,3.0,7',
        "NAME,t,mass,cost\nTYPE,in,out,out\n0,1,2,9\n1,2,3,7",
        "t,1,2\nmass,2,3\ncost,9,7",
        "t,mass (lb),mass (kg),cost\n1,4.4,2,9\n2,6.6,3,7",
        "t,mass*,cost*\n1,2,9\n2,3,7",
        "t,mass,cost,cost\n1,~2,9,9\n2,3 ± 0.1,7,7",
    ],
)
def test_forms_of_two_results(way, text):
    assert way(text.encode(), problem_of(PLAIN)).dropna()[["mass", "cost"]].to_numpy().tolist() == [[2, 9], [3, 7]]


def test_a_row_that_adds_up_by_chance_and_a_total_in_the_index():
    assert len(told(b"id,t,mass,cost\n7,1,2,9\n8,2,3,7\n9,3,5,16", problem_of(PLAIN))) == 3
    frame = pd.DataFrame({"t": [1, 2], "mass": [2, 3], "cost": [9, 7]})
    frame.loc["Total"] = frame.sum()
    assert len(told(frame, problem_of(PLAIN))) == len(started(frame, problem_of(PLAIN))) == 2


def test_a_pending_row_is_no_failure():
    assert len(started(b"t,mass,cost\n1,2,9\n2,pending,\n3,skipped,1", problem_of(PLAIN))) == 1


@pytest.mark.parametrize(("cell", "minutes"), [("1 h 30 min", 90), ("1:30:00", 90), ("45 s", 0.75), ("1.2k", 1200)])
def test_a_time_comes_in_the_declared_unit(cell, minutes):
    assert told({"t": 1, "mass": 1, "cost": cell}, problem_of(PLAIN, cost="min")).cost.tolist() == [minutes]


@pytest.mark.parametrize(("cell", "unit"), [("300 K", "°C"), ("300K", "°C"), ("5 M", "mol/L"), ("5 m", "kg")])
def test_a_unit_is_no_multiplier(cell, unit):
    with pytest.raises(InputError, match=f"is not a number in {unit}"):
        told({"t": 1, "mass": 1, "cost": cell}, problem_of(PLAIN, cost=unit))


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ('design,t,mass,cost\n"1,000",1,2.5,9', 1000),
        ("design;t;mass;cost\n1.000;1;2,5;9", 1000),
        ("design\tt\n1 000\t1", 1000),
    ],
)
def test_a_designs_number_may_have_a_separator(text, number):
    campaign, _ = begin_campaign(problem_of(PLAIN), None)
    campaign.tell(text.encode())
    assert [design.number for design in campaign.read().designs] == [number]
    with pytest.raises(InputError, match="could be a decimal or a thousands separator"):
        campaign.tell(b'design,mass\n"1,000",2')


@pytest.mark.parametrize(
    ("constraints", "before", "name", "is_taken"),
    [
        ([], [], "mass", False),
        ([], [], "cost", False),
        ([], [0.3], "cost", False),
        ([], [1], "cost", True),
        (["impurity <= 2"], [], "impurity", False),
        (["impurity == 0"], [], "impurity", True),
    ],
)
def test_yes_is_1_only_for_what_is_yes_or_no(constraints, before, name, is_taken):
    campaign = Campaign(problem_of(PLAIN, constraints=constraints))
    campaign.tell([{"t": 1}, *({"t": 2, name: value} for value in before)])
    if is_taken:
        campaign.correct(1, **{name: "yes"})
        assert campaign.designs[name][0] == 1
    else:
        with pytest.raises(InputError, match="'yes' is not a number"):
            campaign.correct(1, **{name: "yes"})


def test_a_column_of_yes_and_no_is_taken_but_not_a_yes_among_numbers():
    assert told(b"t,mass,cost\n1,2,yes\n2,3,no", problem_of(PLAIN)).cost.tolist() == [1, 0]
    with pytest.raises(InputError, match="line 2, column 'cost'"):
        told(b"t,mass,cost\n1,2,yes\n2,3,0.4", problem_of(PLAIN))


@pytest.mark.parametrize("way", [started, told])
@pytest.mark.parametrize(
    ("aims", "header"),
    [
        (["L*", "L"], "L*,L"),
        (["Strength_Mean", "Strength_Std"], "Strength (Mean),Strength (Std)"),
        (["Strength", "Strength_Std"], "strength,Strength (Std)"),
        (["a", "A"], "a (g),A (g)"),
        (["top_1", "wet mass"], "Top-1,wet\u00a0mass (wt\u00a0%)"),
    ],
)
def test_headers_are_matched_to_names(way, aims, header):
    problem = problem_of(PLAIN, aims, **{"wet mass": "wt\u00a0%"})
    assert way(f"t,{header}\n1,2,3".encode(), problem)[aims].to_numpy().tolist() == [[2, 3]]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("t,mass (Mean),mass (Std),cost", "both 'mass (Mean)' and 'mass (Std)' could mean 'mass'"),
        ("t of the plate,mass of it,x,cost in all", "rename 't of the plate' to t, 'mass of it' to mass"),
        ("t,mass,costs (Mean),costs (Std)", "there are 'costs (Std)', 'costs (Mean)': rename the one meant"),
        ("4,3,2,1", "needs a header row"),
    ],
)
def test_a_doubt_names_the_columns(header, message):
    with pytest.raises(InputError, match=re.escape(message)):
        told(f"{header}\n1,2,3,4".encode(), problem_of(PLAIN))


def test_matched_columns_are_remembered_and_converted(tmp_path):
    campaign, _ = begin_campaign(problem_of(PLAIN), tmp_path / "lab.pareto")
    sheet = b"t wall,Weight (g),cost,pH\n1,2000,9,7"
    question = campaign.question_about(sheet)
    assert {each.name: guess for each, guess in question.guesses.items()} == {"t": "t wall", "mass": ""}
    campaign.match_columns(sheet, {"t wall": "t", "Weight (g)": "mass", "pH": ""})
    campaign.tell(sheet)
    assert not campaign.question_about(sheet)
    (tmp_path / "more.csv").write_bytes(sheet + b"\n2,3000,7,7")
    (again := Campaign(problem_of(PLAIN), tmp_path / "lab.pareto")).tell(tmp_path / "more.csv")
    assert again.result.f.tolist() == [[2, 9], [3, 7]]


@pytest.mark.parametrize("word", ["PENDING", "not run yet"])
@pytest.mark.parametrize("count", [12, 2000])
def test_a_column_may_mostly_wait(word, count):
    lines = [f"L{k % 7},{k / 8},{word},{word}" for k in range(count)]
    lines[5], lines[-2] = "L5,1,11,56", "L6,1,48,26"
    table = read_table("\n".join(["ligand,molar,grams,ee", *lines]).encode())
    assert table.frame[["grams", "ee"]].dropna().to_numpy().tolist() == [[11, 56], [48, 26]]


def test_a_few_numbers_among_settings_stay_settings():
    table = read_table(b"name,batch,loss\nA,auto,1\nB,auto,2\nC,8,3\nD,auto,4\nE,16,5")
    assert guess_roles(table)["batch"].role == "variable" and not table.notes


OFFERS = [
    ("Maker", "Offer", "Price", "Days"),
    ("Alder", "Sea", 28, 80),
    (None, "Air", None, 25),
    ("Birch", "Road", 42, 20),
]


def workbook(finish, rows=OFFERS):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for k, row in enumerate(rows):
            sheet.write_row(k, 0, row)
        finish(book, sheet)
    return file.getvalue()


def test_a_merged_cell_belongs_to_all_its_rows():
    def merge(book, sheet):
        sheet.merge_range(1, 0, 2, 0, "Alder")
        sheet.merge_range(1, 2, 2, 2, 28)

    frame = read_table(workbook(merge)).frame
    assert frame[["Maker", "Price"]].to_numpy().tolist() == [["Alder", 28], ["Alder", 28], ["Birch", 42]]


def test_hidden_rows_and_columns_are_named():
    def hide(book, sheet):
        sheet.set_row(3, None, None, {"hidden": True})
        sheet.set_row(900, None, None, {"hidden": True})
        sheet.set_column(3, 200, None, None, {"hidden": True})

    table = read_table(workbook(hide))
    assert table.lines == [2, 3, 4] and "row (4)" in table.notes[0] and "column (4)" in table.notes[1]


def test_a_blank_cells_format_is_no_data():
    data = workbook(lambda book, sheet: sheet.write_blank(1_000_000, 3000, None, book.add_format({"bold": True})))
    assert read_table(data).frame.shape == (3, 4)


@pytest.mark.parametrize("value", [1e20, -1e20, 1e300])
@pytest.mark.parametrize("form", ["yyyy-mm-dd", "[h]:mm:ss"])
def test_an_impossible_date_gives_a_table_or_a_message(value, form):
    data = workbook(lambda book, sheet: sheet.write_number(1, 3, value, book.add_format({"num_format": form})))
    try:
        assert read_table(data).frame.Price[0] == 28
    except InputError as error:
        assert "formatted as a date" in str(error)


@pytest.mark.parametrize("way", [started, told])
@pytest.mark.parametrize(("unit", "value"), [("%", 45), ("", 0.45)])
def test_a_share_that_is_shown_in_percent_follows_the_problem(way, unit, value):
    data = workbook(
        lambda book, sheet: sheet.write(1, 2, 0.45, book.add_format({"num_format": "0%"})),
        [("t", "mass", "cost"), (1, 2)],
    )
    assert way(data, problem_of(PLAIN, cost=unit)).cost.tolist() == [value]


@pytest.mark.parametrize("way", [started, told])
@pytest.mark.parametrize("last", ["Target,5,1,1", "Median,2,5,6", "Std dev,1,1.5,2"])
def test_a_summary_with_a_value_in_every_column_is_no_design(way, last, tmp_path):
    (path := tmp_path / "log.csv").write_text(f"run,t,mass,cost\na,1,4,8\nb,2,5,6\nc,3,7,4\n{last}\n")
    assert way(path, problem_of(PLAIN)).mass.tolist() == [4, 5, 7]


def test_a_workbooks_formats_give_units_and_percentages():
    def finish(book, sheet):
        sheet.write(1, 1, 500, book.add_format({"num_format": '0 "g"'}))
        sheet.write(1, 2, 0.45, book.add_format({"num_format": "0%"}))

    data = workbook(finish, [("t", "mass", "cost"), (1,), (2, "2 kg", 55)])
    assert told(data, problem_of(PLAIN)).mass.tolist() == [0.5, 2]
    assert read_table(data, ReadOptions(percentages=False)).frame["cost"].tolist() == [45, 55]
