"""What leaves with `export` and `save`, and the replies that come back."""

import base64
import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import holoviews as hv
import numpy as np
import pandas as pd
import param
import pytest
from matplotlib.image import imread
from paretoscope.app import explore, plot
from paretoscope.app.pages.decide.figures import figures_of
from paretoscope.app.pages.decide.replies import take_replies
from paretoscope.app.pages.decide.replies_tab import Consensus
from paretoscope.app.pages.options.decision import Decision
from paretoscope.app.pages.options.limits import Limits
from paretoscope.app.plots.figure_size import FigureSize
from paretoscope.app.plots.front import View
from paretoscope.app.plots.paper_figures import paper_figure
from paretoscope.problems import InputError, InputWarning, Problem, Variable, get_problem, load_problem
from paretoscope.runs.latex_export import to_latex, to_latex_document
from paretoscope.solvers import Solver, load_result, minimize

FLATS = pd.DataFrame(
    {
        "flat": ["Attic", "Barn", "Cellar", "Dome", "Eyrie"],
        "rent": [500, 700, 900, 1100, 1200],
        "area": [30, 55, 60, 90, 85],
        "commute": [50, 41, 32, 23, 14],
        "landlord": ["Zed Holdings", "Quill", "Quill", "Zed Holdings", "Yarrow"],
        "margin": [0.731, 0.732, 0.733, 0.734, 0.735],
    }
)


def flats():
    return explore(FLATS, minimize=["rent"], maximize=["area"])


def data_of(path):
    return json.loads(re.search('id="given">(.*?)</script>', path.read_text("utf-8"), re.DOTALL)[1])


def reply(sent, name, title, **more):
    """As a reader's browser writes it."""
    k = sent["titles"].index(title)
    weights = {column["name"]: 50 for column in sent["columns"] if column["role"] == "objective"}
    content = {"format": 1, "id": "a", "time": 1, "name": name, "why": "", "pins": [], "limits": {}, "ticked": {}}
    content |= {"choice": sent["numbers"][k], "check": sent["checks"][k], "weights": weights} | more
    return f"{name} chose. [paretoscope-reply {base64.b64encode(json.dumps(content).encode()).decode()}]\n"


@pytest.fixture
def sent(tmp_path):
    flats().save(tmp_path / "flats.html", findings=False)
    return data_of(tmp_path / "flats.html")


@pytest.mark.parametrize("columns", [["rent", "area"], ["flat", "area", "commute"]])
def test_nothing_of_a_withheld_column_is_in_the_file(tmp_path, columns):
    explore(FLATS, minimize=["rent", "commute"], maximize=["area"]).save(tmp_path / "a.html", columns=columns)
    data = data_of(tmp_path / "a.html")
    assert sorted(column["name"] for column in data["columns"]) == sorted(columns)
    for name in FLATS.columns.difference(columns):
        texts = [name, *(each for each in FLATS[name] if isinstance(each, str | float))]
        assert not [text for text in texts if re.search(rf"\b{text}\b", json.dumps(data))]
    assert [data["numbers"][k] for k in data["unbeaten"]] == ([1, 2, 3, 4] if "rent" in columns else [4, 5])


def test_options_beyond_the_limits_and_their_categories_stay_out(tmp_path):
    view = flats()
    view._decision.limit(Limits({"rent": (-np.inf, 1150)}))
    view.save(tmp_path / "a.html")
    assert view.options.flat.tolist() == data_of(tmp_path / "a.html")["titles"] == FLATS.flat[:4].tolist()
    assert not re.search("Yarrow|Eyrie", (tmp_path / "a.html").read_text("utf-8"))


def test_a_drawing_stays_out_with_a_variable_whose_value_it_gives(tmp_path):
    view = explore(minimize(get_problem("CRE22"), max_evaluations=30))
    view.save(tmp_path / "all.html", findings=False)
    view.save(tmp_path / "few.html", findings=False, columns=["cost", "deflection", "height"])
    assert (
        all(data_of(tmp_path / "all.html")["pictures"][0]["sources"]) and not data_of(tmp_path / "few.html")["pictures"]
    )


def test_no_option_is_suggested_that_the_readers_saw_as_beaten(tmp_path):
    view = explore(FLATS, minimize=["rent", "commute"], maximize=["area"])
    view.save(tmp_path / "a.html", columns=["flat", "area", "commute"], findings=False)
    take_replies(view._decision, reply(data_of(tmp_path / "a.html"), "Ann", "Dome"))
    assert [each.row for each in Consensus(view._decision).suggestions()] == [3, 4]


def test_a_thousand_options_take_under_three_megabytes(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).random((1000, 30)), columns=[f"c{k}" for k in range(30)])
    explore(frame, minimize=["c0", "c1", "c2"]).save(tmp_path / "a.html", findings=False)
    assert len(data_of(tmp_path / "a.html")["titles"]) == 1000 and (tmp_path / "a.html").stat().st_size < 3e6


def test_the_command_writes_a_runs_file_without_its_path_or_formulas(cli, tmp_path, examples):
    problem = load_problem(examples / "cantilever.toml")
    minimize(problem, max_evaluations=80, save=tmp_path / "r.pareto")
    cli("export", "r.pareto", "r.html", "--title", "Which?")
    text, data = (tmp_path / "r.html").read_text("utf-8"), data_of(tmp_path / "r.html")
    assert "<title>Which?</title>" in text and data["findings"]
    assert not [each for each in (str(examples), str(tmp_path), "cantilever.toml", "7.85e-3") if each in text]
    first = next(column for column in data["columns"] if column["name"] == problem.layout.objectives[0].name)
    assert sorted(first["values"]) == sorted(load_result(tmp_path / "r.pareto").f[:, 0])


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.doc", {}, "must end in .html"),
        ("nowhere/a.html", {}, "folder does not exist"),
        ("a.html", {"columns": ["rent", "flat"]}, "at least two of the objectives"),
        ("a.html", {"columns": ["rent", "aera"]}, "area"),
        ("a.csv", {"columns": ["rent"]}, "not for csv"),
        ("a.html", {"width": 80}, "not for html"),
        ("a.pdf", {"width": 3}, "from 30 to 400 mm"),
        ("a.pdf", {"width": 30, "text_size": 30}, "leaves no room"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(tmp_path, name, options, cause):
    with pytest.raises(InputError, match=cause):
        flats().save(tmp_path / name, **options)
    assert not (tmp_path / name).exists()


def test_tables_hold_the_options(tmp_path):
    view = flats()
    for kind in ("csv", "xlsx", "json"):
        view.save(tmp_path / f"a.{kind}")
    assert pd.read_csv(tmp_path / "a.csv").beaten.tolist() == ["no"] * 4 + ["yes"]
    assert pd.read_excel(tmp_path / "a.xlsx", engine="calamine").rent.tolist() == FLATS.rent.tolist()
    assert [point["area"] for point in json.loads((tmp_path / "a.json").read_text())["points"]] == FLATS.area.tolist()


def test_what_suits_everyone_has_the_smallest_largest_sacrifice(sent):
    decision = flats()._decision
    take_replies(decision, reply(sent, "Ann", "Attic") + reply(sent, "Bob", "Dome"))
    # Barn costs Ann 200 of 600 and Bob 35 of 60; Cellar costs them 400 of 600 and 30 of 60.
    first, second, _ = Consensus(decision).suggestions()
    assert (first.row, second.row) == (1, 2) and first.why == "Bob gives up the most, in area (55 instead of 90)."
    take_replies(decision, reply(sent, "Ann", "Attic", time=2, weights={"rent": 10, "area": 100}))
    assert Consensus(decision).suggestions()[0].row == 3
    limits = {"limits": {"commute": [None, 35]}, "ticked": {"landlord": ["Quill"]}}
    take_replies(decision, reply(sent, "Cy", "Cellar", **limits))
    consensus = Consensus(Decision(decision.options, json.loads(json.dumps(decision.saved()))))
    assert [each.row for each in consensus.suggestions()] == [2] and consensus.open_to_all() == 1
    assert [(each.name, each.ruled_out, each.chosen) for each in consensus.vetoes()] == [("Cy", 4, [0, 3])]


def test_a_readers_latest_reply_holds_and_namesakes_are_two(sent):
    decision = flats()._decision
    text = reply(sent, "Ann", "Barn", time=5) + reply(sent, "Ann", "Attic") + reply(sent, "Ann", "Dome", id="b")
    assert take_replies(decision, text) == (["Ann", "Ann"], [], ["Ann"], [])
    assert [(each.name, each.reply.choice) for each in Consensus(decision).people] == [("Ann", 1), ("Ann (2)", 3)]


def test_a_reply_survives_any_wrapping_and_one_that_is_cut_is_never_misread(sent):
    text = reply(sent, "Zoë", "Barn", why="Light; 明るい").strip()
    for width in range(13, 80, 7):
        decision = flats()._decision
        take_replies(decision, re.sub(f"(.{{{width}}})", "\\1\r\n>> ", text))
        assert [each.why for each in decision.replies.values()] == ["Light; 明るい"]
    for end in range(0, len(text) - 2, 3):
        assert take_replies(decision, text[:end]).mistakes


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"check": "000000"}, "about other options"),
        ({"choice": 99}, "about other options"),
        ({"limits": {"price": [1, 2]}}, "which have a column “price”"),
        ({"format": 2}, "newer version"),
        ({"weights": {"rent": -1}}, "damaged"),
    ],
)
def test_a_reply_that_does_not_fit_is_refused_and_the_others_are_taken(sent, change, cause):
    intake = take_replies(flats()._decision, reply(sent, "Ann", "Barn", **change) + reply(sent, "Bob", "Dome"))
    assert intake.new == ["Bob"] and cause in intake.mistakes[0]


def test_a_reply_of_format_1_is_read():
    decision = flats()._decision
    take_replies(decision, (Path(__file__).parent / "samples/reply-1.txt").read_text("utf-8"))
    [taken] = decision.replies.values()
    assert (taken.choice, taken.pins, taken.limits, taken.why) == (1, [3], {"rent": (None, 1000)}, "Room for a desk.")


@pytest.mark.parametrize(("width", "text"), [(85, 8), (175, 11)])
def test_a_figure_has_its_width_its_text_size_and_its_fonts_but_no_hints(tmp_path, width, text):
    view = flats()
    for kind in ("pdf", "svg", "png"):
        view.save(tmp_path / f"a.{kind}", width=width, text_size=text)
    pdf, svg = (tmp_path / "a.pdf").read_bytes(), (tmp_path / "a.svg").read_text("utf-8")
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(width * 72 / 25.4)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert {float(each) for each in re.findall(r"scale\(([\d.]+) -", svg)} == {text / 100}
    assert "<!-- rent -->" in svg and "<!-- dominated -->" in svg and "better" not in svg and "<text" not in svg
    image = imread(tmp_path / "a.png")
    assert image.shape[1] == pytest.approx(width * 600 / 25.4, abs=1)
    assert min(edge.min() for edge in (image[0], image[-1], image[:, 0], image[:, -1])) == 1


def test_each_of_decides_plots_is_a_figure_with_nothing_cut_off():
    decision = explore(FLATS, minimize=["rent", "commute"], maximize=["area"])._decision
    decision.choice = 1
    figures = figures_of(decision, View(), False, decision.options.objectives)
    for figure in figures:
        image = imread(io.BytesIO(paper_figure(figure, "png", FigureSize(60, 6))))
        assert image.min() == 0 and min(edge.min() for edge in (image[0], image[-1], image[:, 0], image[:, -1])) == 1
    assert len(figures) == 4


def test_plot_shows_the_true_front_and_contours_and_its_legend_is_outside():
    calls = []
    result = minimize(
        Problem(lambda x: calls.append(1) or [x[0], x[1] - x[0]], [(0, 1)] * 2, maximize=[1]), "dms", max_evaluations=30
    )
    labels = lambda layout: {layer.label for figure in layout for layer in figure}  # noqa: E731
    assert not {"known front", "contours 0"} & labels(plot(result)) and len(calls) == result.evaluations
    layout = plot(result, true_front=[[0, 1], [0.5, 0.5]], contours=True)
    assert {"known front", "contours 0", "contours 1"} <= labels(layout)
    front = hv.render(next(iter(layout)), backend="bokeh")
    assert front.legend and all(legend in front.below for legend in front.legend)
    with pytest.raises(InputError, match="not known"):
        plot(result, true_front=True)


def compile_latex(folder, name):
    if not shutil.which("pdflatex") and not os.environ.get("CI"):
        pytest.skip("pdflatex is not installed")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", name],
        cwd=folder,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]


@pytest.mark.elsewhere
def test_a_study_writes_its_figures_and_its_latex_compiles(cli, tmp_path):
    cli(
        "compare",
        "--problems",
        "BNH",
        "--solvers",
        "dms,nsga2",
        "--max-evaluations",
        30,
        "--out",
        "study",
        "--width",
        100,
    )
    assert len(figures := list((tmp_path / "study/figures").glob("*.pdf"))) == 7
    assert all(re.search(rb"/MediaBox \[ 0 0 283\.46", each.read_bytes()) for each in figures)
    assert r"$\Gamma$ spread" in (tmp_path / "study/summary.tex").read_text("utf-8")
    compile_latex(tmp_path / "study", "study.tex")


def test_latex_compiles_whatever_the_names(tmp_path):
    letters = [chr(code) for code in (*range(1, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x2020), 0x4E2D, 0x1F600)]
    names = ["[a]", "*b", r"\input{x}", "αβ", *("".join(letters[k : k + 20]) for k in range(0, len(letters), 20))]
    (tmp_path / "t.tex").write_text(to_latex(pd.DataFrame({"a_b & c": names, "p": np.inf})), "utf-8")
    (tmp_path / "d.tex").write_text(to_latex_document("50 % of #1", "t.tex", {}), "utf-8")
    assert r"a\_b \& c" in (tmp_path / "t.tex").read_text("utf-8")
    compile_latex(tmp_path, "d.tex")


def test_a_view_gives_the_choice_as_the_functions_own_arguments():
    def model(plies, finish, sealed):
        return {"mass": plies + finish, "cost": 9 - plies + sealed}

    variables = [
        Variable("plies", 1, 5, integer=True),
        Variable("finish", choices=[0.5, 2]),
        Variable("sealed", boolean=True),
    ]
    result = minimize(Problem.from_function(model, variables, minimize=["mass", "cost"]), max_evaluations=20)
    view = explore(result)
    assert view.arguments is None and view.shortlist.empty and len(view.options) == len(result.f)
    rows = (view.options.index - 1).tolist()
    view._decision.param.update(choice=rows[0], pins=rows[:0:-1])
    assert list(map(type, view.arguments.values())) == [int, float, bool]
    assert model(**view.arguments) == view.choice[["mass", "cost"]].to_dict()
    assert view.shortlist.equals(view.options.iloc[:0:-1])


def test_a_view_of_a_data_frame_gives_back_its_own_rows():
    frame = FLATS.set_index("flat")
    view = explore(frame, minimize=["rent"], maximize=["area"])
    view._decision.param.update(pins=[3, 0], limits=Limits({"rent": (600, 1000)}))
    assert view.shortlist.equals(frame.loc[["Dome", "Attic"]]) and view.options.equals(frame.loc[["Barn", "Cellar"]])


def test_live_outside_a_notebook_says_so_and_runs():
    with pytest.warns(InputWarning, match="only in a notebook"):
        assert minimize(get_problem("BNH"), "dms", max_evaluations=10, live=True).evaluations == 10


def test_a_solvers_own_setting_called_live_still_reaches_it():
    class Own(Solver):
        live = param.Integer(default=1)

        def run(self, search):
            yield from search.evaluate(search.rng.uniform(search.lower, search.upper, (self.live, search.n)), "start")

    assert minimize(get_problem("ZDT1"), Own, live=7).evaluations == 7
