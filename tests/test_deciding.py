"""What Decide says about options, without a browser."""

import io
import re
import shutil
import sqlite3
from contextlib import closing
from html import unescape
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from paretoscope.app import explore
from paretoscope.app.pages.decide.advice import Suggester
from paretoscope.app.pages.decide.details import Details
from paretoscope.app.pages.decide.options_table import OptionsTable
from paretoscope.app.pages.decide.questions import Questions
from paretoscope.app.pages.decide.refining import aim_of, region_of
from paretoscope.app.pages.decide.report import report_html
from paretoscope.app.pages.decide.table_runs import keep, original_of
from paretoscope.app.pages.options.constraints import restate, verdicts
from paretoscope.app.pages.options.decision import Decision
from paretoscope.app.pages.options.decision_edits import CHANGES
from paretoscope.app.pages.options.limits import Limits
from paretoscope.app.pages.options.option_set import OptionSet, options_of
from paretoscope.app.pages.options.saved import PairwiseAnswer
from paretoscope.app.plots.front import View
from paretoscope.problems import InputError, InputWarning, get_problem
from paretoscope.problems.specs.constraint_sides import SideReader
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.problems.tables.sheet import ReadOptions
from paretoscope.problems.tables.typed_values import read_typed
from paretoscope.problems.uncertainty import Scatter
from paretoscope.runs.run import Run
from paretoscope.solvers import load_result, minimize, planning
from paretoscope.solvers.engine.callbacks import Callback
from paretoscope.solvers.engine.extra_evaluations import probe
from paretoscope.solvers.execution import execute_file
from paretoscope.solvers.record.column_formats import Column
from paretoscope.solvers.record.result import record_of
from paretoscope.solvers.reliability.examiner import Examiner

RELEASE = Path(__file__).parent / "samples/release-1"
CARS = b"""Car,Price,Range,Body,Secret
Alder,30000,400 km,Cabrio,x1
Birch,35000,350 km,SUV,x2
Cedar,40000,340 km,SUV,x3
Birch,45000,500 km,SUV,x4
Elm,,300 km,Van,x5
Best,30000,500 km,,
"""
ROLES = {"Car": "name", "Price": "minimize", "Range": "maximize", "Body": "variable", "Secret": "ignore"}
SUVS = Limits().with_ticks("Body", ("SUV",))
FORMATS = [{"num_format": code} for code in ('"£"#,##0', "#,##0.00 [$€-407]", "0%")]
PLATE = """
[variables]
a = { min = 0, max = 10, unit = "mm" }
b = { min = 0, max = 10, unit = "mm" }
[minimize]
f = "a"
h = "b"
[constraints]
shear = { formula = "1000 * a + 6000 <= 13600", unit = "psi" }
load = "a * b >= 6"
fits = { formula = "b <= 2 * a", unit = "mm" }
wide = "a + b >= a / 2"
"""


def words(html):
    return " ".join(unescape(re.sub(r"(?s)<svg.*?</svg>|<style.*?</style>|<[^>]+>", " ", html)).split())


@pytest.fixture
def cars():
    return keep("cars", read_table(CARS), ROLES, None, "", None)


@pytest.fixture(scope="module")
def beam():
    return record_of(minimize(get_problem("CRE22"), max_evaluations=600))


def test_beaten_is_judged_among_those_that_the_limits_leave(cars):
    options = options_of(cars)
    assert [rows.tolist() for rows in options.standing(Limits())[:3]] == [[0, 3], [1, 2], []]
    assert [rows.tolist() for rows in options.standing(SUVS)[:3]] == [[1, 3], [2], [0]]
    assert options.titles(range(4)) == ["Alder", "Birch (line 3)", "Cedar", "Birch (line 5)"]
    assert options.matching("suv BIR", options.usable).tolist() == [1, 3]


@given(st.integers(0, 10**6))
@settings(max_examples=25)
def test_a_limit_on_a_variable_brings_back_the_best_within_it(beam, seed):
    random = np.random.default_rng(seed)
    height, cost = random.uniform(4, 10), random.uniform(2, 30)
    limits = Limits().with_range("height", -inf, height).with_range("cost", -inf, cost)
    f = beam.y[(beam.violation == 0) & (beam.x[:, 2] <= height) & (beam.y[:, 0] <= cost), :2]
    best = {tuple(own) for own in f if not ((f <= own).all(axis=1) & (f < own).any(axis=1)).any()}
    assert set(map(tuple, beam.y[OptionSet(beam).standing(limits).unbeaten, :2])) == best


def test_a_doubtful_choice_is_flagged_with_the_better_option(cars):
    decision = Decision(options_of(cars))
    details, decision.limits = Details(decision), SUVS
    assert words(details.doubts(2)) == (
        "It is beaten: Birch (line 3) is better in Price (35,000 instead of 40,000) and Range (350 km instead of "
        "340 km), and worse in no objective."
    )
    assert "Body is Cabrio, but should be SUV. The most similar option within your limits, Birch" in words(
        details.doubts(0)
    )
    assert not details.doubts(1) and "Outside your limits, Alder is better" in words(details.of(1))


def test_the_report_tells_the_limits_the_doubts_and_what_was_left_out(cars):
    decision = Decision(options_of(cars))
    decision.param.update(limits=SUVS, choice=2, answers=[PairwiseAnswer(3, 1)])
    text = words(report_html(decision, Details(decision), cars, View(log_up=True)))
    for part in ("It is beaten: Birch (line 3)", "Body: SUV", "Ruled out: Alder", "cannot be compared: Elm", "line 7"):
        assert part in text
    assert "Birch (line 5) rather than Birch (line 3)" in text and "left out: Secret" in text
    assert "Alder" not in text.partition("Alternatives")[2] and b"x3" not in cars.to_bytes()
    assert "mathdefault" not in report_html(decision, Details(decision), cars, View(log_up=True))


def test_limits_that_leave_nothing_are_relaxed_by_the_least(cars):
    options = options_of(cars)
    for limits, change in (
        (SUVS.with_range("Range", 600, inf), "change Range to at least 500 km"),
        (Limits().with_ticks("Body", ("Van",)), "tick Cabrio under Body"),
    ):
        said, relaxed = limits.relaxed(options.named, options.record, options.usable)
        assert said == change and len(options.standing(relaxed).unbeaten) == 1


def test_roles_change_without_losing_the_decision(cars):
    decision = Decision(options_of(cars))
    decision.param.update(limits=SUVS, choice=3, pins=[1, 3], note="far")
    cars.decide(decision.saved())
    table = read_table(CARS, ReadOptions(put_back=(7,)))
    again = keep("cars", table, ROLES | {"Range": "minimize", "Secret": "variable"}, None, "", cars)
    later = Decision(options_of(again), again.decision)
    assert again.path == cars.path and len(again.record) == 6 and later.saved() == decision.saved()
    with pytest.raises(InputError, match="another tab"):
        cars.decide({})
    again.decide({"choice": 5})
    with pytest.raises(InputError, match="your choice, Best, is no longer an option"):
        keep("cars", read_table(CARS), ROLES, None, "", again)


def test_constraints_read_as_they_were_written(toml):
    problem = toml(PLATE)
    record = probe(problem, np.array([[7.556, 1.0], [7.6004, 0.5], [3.0, 2.0]]))
    columns, reader = OptionSet(record).constraints, SideReader(problem.about.formulas)
    assert [each[1:] for each in verdicts(columns, record, 0, reader)] == [
        ("13,556 of at most 13,600 psi", "0.32 % to spare", "tight"),
        ("7.556 of at least 6", "26 % to spare", ""),
        ("(b <= 2 * a) 1 of at most 15.112 mm", "93 % to spare", ""),
        ("(a + b >= a / 2) 8.556 of at least 3.778", "4.78 to spare", ""),
    ]
    assert verdicts(columns, record, 1, None)[0][1:] == ("13,600.4 of at most 13,600 psi", "broken by 0.4 psi", "bad")
    assert verdicts(columns, record, 2, None)[1].room == "at its limit"
    assert [column.label for column in columns[::2]] == ["shear (at most 13,600 psi)", "fits, room to spare (mm)"]


def test_limits_on_constraints_are_stored_as_the_exports_count_them(toml):
    options = OptionSet(probe(toml(PLATE), np.array([[7.0, 1.0], [3.0, 5.0]])))
    limits = Limits().with_range("shear", -inf, 13000).with_range("load", 7, inf).with_range("fits", 2, inf)
    stored = limits.stored(options.named)
    assert stored == {"shear": [None, -600], "load": [None, -1], "fits": [None, -2]}
    assert Limits.from_stored(options.named, stored, {}) == limits
    assert limits.met_by(options.named, options.record, np.arange(2)).tolist() == [True, False]


def test_a_released_decision_opens_with_its_limits_and_constraints(tmp_path):
    run = Run(Path(shutil.copy(RELEASE / "decided.pareto", tmp_path)))
    sides = restate(run)
    decision = Decision(options_of(run), run.decision | {"limits": {"mass": [None, 50], "material": [1, None]}})
    assert decision.limits.in_words(decision.options.named) == ["mass: at most 50 kg", "material: aluminium"]
    assert (decision.choice, decision.pins) == (7, [7])
    [stress] = verdicts(decision.options.constraints, run.record, 7, sides)
    assert re.search(r"material.strength\) [\d.]+ of at most (250|140) MPa", stress.statement)
    for limits, version in ((decision.limits.without("material"), 1), (decision.limits, 2)):
        decision.limits = limits
        run.decide(decision.saved())
        with closing(sqlite3.connect(run.path)) as file:
            assert file.execute("PRAGMA user_version").fetchone() == (version,)
    assert Decision(options_of(Run(RELEASE / "table.pareto"))).standing.within.size


def examined(problem, point, path):
    problem.start = np.array([point])
    minimize(problem, "dms", max_evaluations=1, save=path)
    return Examiner(path, problem, Callback())


def test_the_rounded_design_is_the_nearest_feasible_one(toml, tmp_path):
    examiner = examined(toml(PLATE), [2.43, 2.4692], tmp_path / "r.pareto")
    # Plain rounding to one digit gives 2 and 2, whose load is 4.
    rows = [examiner.rounded(0, digits) for digits in (1, 2)]
    assert Run(tmp_path / "r.pareto").record.x[rows].tolist() == [[2, 3], [2.4, 2.5]]
    narrow = toml(PLATE.replace('"a * b >= 6"', '"6.0001 <= a * b <= 6.0002"'))
    with pytest.raises(InputError, match="Try more digits"):
        examined(narrow, [2.43, 2.4692], tmp_path / "n.pareto").rounded(0, 1)


def test_a_report_has_the_test_of_the_very_design_that_was_chosen(toml, tmp_path):
    examiner = examined(toml(PLATE), [7.58, 2.0], tmp_path / "r.pareto")
    scatter = {"a": Scatter("within", 0.02, relative=True)}
    rounded = examiner.changed(examiner.tested(0, scatter, 1024), 0, 7.0)
    run = Run(tmp_path / "r.pareto")
    assert run.checks.test(0).broken == {"shear": pytest.approx(1024 * (1 - (7.6 / 7.58 - 0.98) / 0.04), abs=1)}
    decision = Decision(options_of(run), {"choice": rounded})
    assert "Will the choice hold" not in words(report_html(decision, Details(decision), run, View()))
    examiner.tested(rounded, scatter, 1024)
    decision = Decision(options_of(Run(run.path)), {"choice": rounded})
    report = words(report_html(decision, Details(decision), run, View()))
    assert "Will the choice hold? Option 2 (changed) meets every constraint in 100 % of 1,024 samples" in report
    assert "samples that pass 56.6 % of 1,024 100 % of 1,024" in report


def test_a_made_design_is_an_option_though_it_is_beaten(toml, tmp_path):
    rounded = examined(toml(PLATE), [2.38, 2.53], tmp_path / "r.pareto").rounded(0, 2)
    decision = Decision(options_of(Run(tmp_path / "r.pareto")))
    made = examined(toml(PLATE), [2.38, 2.53], tmp_path / "r.pareto").changed(0, 0, 3.0)
    assert rounded in decision.standing.within
    decision = Decision(options_of(Run(tmp_path / "r.pareto")), {"limits": {"f": [None, 2.9]}})
    assert decision.standing.outside.tolist() == [made]


def test_a_test_and_a_rounded_design_of_run_file_2_are_still_shown(toml):
    test = {"percent": 2, "samples": 10, "feasible": 7, "failed": 0, "broken": {"shear": 3}}
    stored = {
        "choice": 0,
        "tests": [test | {"row": 0, "quantiles": [[1, 2, 3], [1, 2, 3]]}],
        "rounded": [{"row": 0, "x": [7.5, 2], "y": [7.5, 2, -100, -9, -13, -5.75], "extras": []}],
    }
    decision = Decision(OptionSet(probe(toml(PLATE), np.array([[7.58, 2.0]]))), stored)
    report = words(report_html(decision, Details(decision), None, View()))
    assert "7 of 10 samples" in report and "may be too hopeful" in report and "a (mm) 7.58 7.5" in report


def test_options_that_read_the_same_take_one_row(toml):
    a = np.append(2 + np.arange(40) * 1e-7, [3, 4])
    table = OptionsTable(Decision(OptionSet(probe(toml(PLATE), np.column_stack([a, 6.5 / a])))), "")
    table.show([])
    assert table.rows.tolist() == [0, 40, 41] and "and 39 alike" in table.pane.html


@given(st.floats(-1e15, 1e15), st.sampled_from(["", "kg", "$", "%", "N/mm"]))
def test_what_the_page_prints_can_be_typed(value, unit):
    column = Column("a", unit, "objective", 0)
    assert read_typed(column.quantity(value), unit) == pytest.approx(value, rel=1e-3)


def test_rounding_errors_are_not_printed():
    column = Column("x", "", "variable", 0).fitted_to(np.array([-2.2e-16, 0.4, 1.0]))
    assert [column.text(value) for value in (-2.2e-16, 0.4, 1e-7)] == ["0", "0.4", "1e-07"]


def test_a_notebook_says_what_it_guessed():
    with pytest.warns(InputWarning, match="minimize cost, maximize accuracy"):
        explore(pd.DataFrame({"cost": [1, 2], "accuracy": [0.5, 0.9]}))


def decision_on(data, **roles):
    table = read_table(data, ReadOptions(percentages=True))
    return Decision(options_of(keep("t", table, dict.fromkeys(table.frame, "") | roles, None, "", None)))


def test_ties_and_extremes_are_called_so():
    decision = decision_on(b"n,a,b\nP,1,3\nQ,2,2\nR,3,1\nS,2,2\n", n="name", a="minimize", b="minimize")
    assert sorted(Suggester(decision).by_weights()[2]) == ["P", "Q", "R", "S"]
    assert "The same in every objective: S" in Suggester(decision).balanced()[0].why
    roles = dict.fromkeys("abc", "minimize")
    decision = decision_on(b"n,a,b,c\nP,9,1,1\nQ,5,5,5\nR,0,9,9\nS,8,8,0\nT,8,0,8\n", n="name", **roles)
    assert [each.row for each in Suggester(decision).balanced()] == [1, 0]
    assert "worst in a" in Suggester(decision).balanced()[1].why


def test_two_tabs_keep_each_others_work_and_weights_are_reported(cars):
    cars.decide({"choice": 0, "weights": {"Range": 90}, "goals": {"Price": "31k"}})
    Run(cars.path).decide({"note": "from the other tab"})
    cars.refresh()
    decision = Decision(options_of(cars), cars.decision)
    text = words(report_html(decision, Details(decision), cars, View()))
    assert decision.choice == 0 and "Range, weight 90" in text and "Price: at most 31k" in text and "other tab" in text


def test_a_column_left_out_of_a_colleagues_table_can_come_back(cars):
    again = keep("cars", read_table(CARS), ROLES | {"Body": "ignore"}, None, "", cars)
    assert "Body" not in again.layout.names and "Body" in original_of(again).layout.names


def test_codes_and_formats_are_shown_as_the_workbook_shows_them():
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet, (pounds, euros, share) = book.add_worksheet(), map(book.add_format, FORMATS)
        sheet.write_row(0, 0, ["Postcode", "Fare", "On time", "Hotel"])
        for k, (code, fare, on_time, other) in enumerate(
            [("02134", 420, 0.91, pounds), ("10115", 1.234, 0.5, euros)], 1
        ):
            for j, cell in enumerate([(code,), (fare, pounds), (on_time, share), (90, other)]):
                sheet.write(k, j, *cell)
    options = decision_on(file.getvalue(), **{"Fare": "minimize", "On time": "maximize"}).options
    assert options.summary(0) == "Fare £420, On time 91 %" and options.summary(1) == "Fare £1.234, On time 50 %"
    assert options.frame([0]).Postcode.tolist() == ["02134"]
    table = read_table(file.getvalue())
    assert table.frame["On time"].tolist() == [0.91, 0.5] and "Hotel" in table.troubles


@pytest.fixture(scope="module")
def beam_options():
    return OptionSet(record_of(minimize(get_problem("CRE22"), "nsga2", max_evaluations=1500)))


@given(st.lists(st.tuples(st.integers(0, 6), st.floats(0, 1), st.floats(0, 1)), min_size=1, max_size=3))
def test_the_offered_change_always_lets_an_option_through(beam_options, boxes):
    limits = Limits()
    for position, *shares in boxes:
        column = beam_options.columns[position]
        limits = limits.with_range(
            column.name, *np.quantile(beam_options.values(column, beam_options.usable), sorted(shares))
        )
    if not len(beam_options.standing(limits).within):
        offer, relaxed = beam_options.relaxed(limits)
        assert offer and len(beam_options.standing(relaxed).unbeaten)


HOTELS = b"""hotel;price;km;wifi
Adler;1.250,50;0,5;yes
Baer;980,00;2,5;no
Krone;Free;9,0;yes
Linde;TBC;1,0;yes
Post;2.100,00;0,2;no
"""
HOTEL_ROLES = {"hotel": "name", "price": "minimize", "km": "minimize", "wifi": "variable"}


def hotels(roles=HOTEL_ROLES, before=None, data=HOTELS, **reading):
    return keep("Hotels", read_table(data, ReadOptions(**reading)), roles, None, "", before)


def test_a_limit_is_read_as_the_table_writes_numbers():
    options = options_of(hotels())
    price, km = options.objectives
    assert [options.typed(price, text) for text in ("1.300", "1,300", "1300", "1.300,50", "1.3")] == [
        *[1300] * 3,
        1300.5,
        1.3,
    ]
    assert [options.typed(km, text) for text in ("1.300", "1,300", "1,3")] == [1.3] * 3
    wide = options_of(hotels(data=HOTELS.replace(b"980,00", b"0,80")))
    with pytest.raises(InputError, match=r"may be 1\.3000 or 1300"):
        wide.typed(wide.objectives[0], "1.300")


def test_a_word_can_be_given_its_value():
    assert read_table(HOTELS).gaps == {"price": {"Free": "", "TBC": ""}}
    table = read_table(HOTELS, ReadOptions(values=(("price", "Free", "0"), ("price", "TBC", "1.100,50"))))
    assert table.frame["price"].tolist() == [1250.5, 980, 0, 1100.5, 2100]
    assert table.gaps == {"price": {"Free": "0", "TBC": "1.100,50"}} and "'Free' counts as 0" in " ".join(table.notes)


def test_a_search_says_why_a_row_is_left_out():
    decision = Decision(options_of(hotels()))
    decision.search = "linde"
    table = OptionsTable(decision, "")
    table.show([])
    assert "Linde is left out: 'price' has no value." in words(table.pane.html) and "No option" not in table.pane.html


def test_a_ticked_limit_outlasts_its_column_becoming_an_objective_and_back():
    run = hotels()
    run.decide({"ticked": {"wifi": ["yes"]}})
    for role in ("maximize", "variable"):
        run = hotels(HOTEL_ROLES | {"wifi": role}, run)
        decision = Decision(options_of(run), run.decision)
        assert decision.options.titles(decision.standing.within) == ["Adler"]


def test_a_reason_stays_with_the_choice_that_it_was_written_for():
    decision = Decision(options_of(hotels()))
    for change, key, value in [("note", "", "near"), ("choose", "0", None), ("choose", "1", None)]:
        CHANGES[change](decision, key, value)
    assert "near" not in words(report_html(decision, Details(decision), None, View())).split()
    CHANGES["note"](decision, "0", "near the station")
    assert decision.note == ""
    decision = Decision(decision.options, decision.saved())
    CHANGES["choose"](decision, "0", None)
    assert decision.note == "near the station"


def test_levels_that_only_describe_keep_their_order():
    run = hotels(data=b"hotel,price,km,wifi\nA,5,1,good\nB,6,1,poor\nC,9,2,excellent\nD,1,9,fair\n")
    assert options_of(run).named["wifi"].choices == ("poor", "fair", "good", "excellent")


def asked(decision):
    questions = Questions(Decision(decision.options, decision.saved()))
    return questions.show(), words(questions.pane.html)


def test_a_twin_is_named():
    run = hotels(data=b"hotel,price,km,wifi\nAdler,5,1,yes\nBaer,5,1,no\nPost,9,2,no\n")
    assert re.search("(Adler|Baer) is the same in every objective, so only", asked(Decision(options_of(run)))[1])


def test_nothing_is_claimed_of_someone_who_cannot_say(beam_options):
    decision = Decision(beam_options)
    while "Question" in (shown := asked(decision))[1]:
        CHANGES["prefer"](decision, "{}:{}:1:{}".format(*shown[0], len(decision.answers)), None)
    assert len(decision.answers) == 10 and "nothing is known" in shown[1] and "you care" not in shown[1]


def test_a_recommendation_that_was_asked_for_outlasts_a_reload(beam_options):
    decision = Decision(beam_options)
    for _ in range(3):
        CHANGES["prefer"](decision, "{}:{}:0:{}".format(*asked(decision)[0], len(decision.answers)), None)
    CHANGES["ask_until"](decision, "3", None)
    assert asked(decision)[1].startswith("Recommended")
    CHANGES["keep_answers"](decision, "2", None)
    assert "Question 3 of about 10" in asked(decision)[1]


def test_refining_keeps_to_limits_on_variables_and_categories(toml, tmp_path):
    text = PLATE.replace(
        "[minimize]", 'c = { choices = ["p", "q", "r", "s"] }\nn = { min = 1, max = 9, integer = true }\n[minimize]'
    )
    problem = toml(text.replace('f = "a"', "f = \"a + n / 10 + (c == 'q')\""))
    minimize(problem, "nsga2", max_evaluations=60, save=tmp_path / "r.pareto")
    limits = {"limits": {"a": [3, 5], "n": [2.5, None]}, "ticked": {"c": ["q", "s"]}}
    decision = Decision(options_of(Run(tmp_path / "r.pareto")), limits)
    planning.extend(tmp_path / "r.pareto", 100, aim=aim_of(decision), within=region_of(decision))
    execute_file(tmp_path / "r.pareto", lambda: problem)
    new = load_result(tmp_path / "r.pareto").to_frame(everything=True).iloc[60:]
    assert len(new) == 40 and new["a"].between(3, 5).all() and new["n"].min() == 3 and set(new["c"]) <= {"q", "s"}
    assert len(Decision(options_of(Run(tmp_path / "r.pareto")), limits).standing.within) > 5
