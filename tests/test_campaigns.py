"""Experiments by hand, from Python and the command line."""

import io
import json
import sqlite3
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, InputWarning, Problem, Variable, get_problem, load_problem
from paretoscope.runs.csv_excel_export import to_excel
from paretoscope.runs.listing import list_runs
from paretoscope.runs.run import Run
from paretoscope.solvers import Campaign, load_result, minimize

pytestmark = pytest.mark.filterwarnings("error::paretoscope.problems.InputWarning")
VARIABLES = [
    Variable("width", 10, 50, unit="mm", step=0.5),
    Variable("plies", 1, 6, integer=True),
    Variable("metal", choices=["steel", "=alloy"]),
]


def beam(width, plies, metal):
    heavy = metal == "steel"
    return {"mass": width * plies * (3 if heavy else 1), "stiffness": width**2 * plies * (2 if heavy else 1)} | {
        "stress": 9000 / (width * plies)
    }


def never(*_, **__):
    pytest.fail("the function was called")


def beam_problem(function=None, stress=250):
    constraints = [f"stress <= {stress}", "width * plies <= 120"]
    return Problem.from_function(
        function, VARIABLES, minimize=["mass"], maximize=["stiffness"], constraints=constraints, units={"mass": "kg"}
    )


def measured(batch):
    return batch.join(pd.DataFrame([beam(**row) for row in batch.to_dict("records")]))


def square(**options):
    return Problem(None, [(0, 10), (0, 10)], variable_names=["p", "q"], objective_names=["a", "b"], **options)


def unbeaten(points):
    return sorted({p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)})


@pytest.mark.main_job
def test_the_front_is_that_of_all_results_and_outlives_the_session(tmp_path):
    path, told = tmp_path / "lab.pareto", []
    for function in (None, never, None):
        campaign = Campaign(beam_problem(function), save=path)
        batch = pd.concat([campaign.ask(3), campaign.ask(3)], ignore_index=True)
        assert list(batch.columns) == ["width", "plies", "metal"] and len(campaign.pending) == 6
        told.append(measured(batch))
        campaign.tell(told[-1].iloc[::-1])
    rows = pd.concat(told)
    assert not rows.duplicated(["width", "plies", "metal"]).any() and campaign.pending.empty
    assert (rows.width * 2 % 1 == 0).all() and (rows.width * rows.plies <= 120).all()
    fine = rows[rows.stress <= 250]
    expected = unbeaten(list(zip(fine.mass, -fine.stiffness, strict=True)))
    for result in (campaign.result, load_result(path)):
        assert [(mass, -stiffness) for mass, stiffness in result.f.tolist()] == expected and result.evaluations == 18
    assert [(card.solver, card.evaluations) for card in list_runs()] == [("by hand", 18)]


def test_a_mixture_is_suggested_in_few_digits_with_what_to_expect(examples):
    campaign = Campaign(load_problem(examples / "coating.toml"), seed=3)
    for _ in range(3):
        batch, pending = campaign.ask(6), campaign.pending
        shares = batch[["resin", "solvent", "pigment"]]
        assert np.allclose(shares.sum(axis=1), 1, rtol=0, atol=1e-12) and shares.equals(shares.round(3))
        assert (batch.oven % 5 == 0).all() and len(batch) == 6
        hardness = 20 * batch.resin + batch.oven / 20
        campaign.tell(batch.assign(hardness=hardness, gloss=95 - 120 * batch.pigment))
    cost = 9 * batch.resin + 2 * batch.solvent + 14 * batch.pigment + batch.oven / 100
    assert np.allclose(pending["expected cost"], cost, rtol=1e-3)
    assert np.allclose(pending["expected hardness"], hardness, rtol=0.05)
    assert (pending["expected hardness from"] <= pending["expected hardness to"]).all()


@pytest.mark.parametrize(
    "problem, results, g",
    [
        (Problem(never, [(0, 1)] * 2), {}, None),
        (Problem(None, [(0, 1)] * 2, lambda x: [x[0] - 0.5], objective_names=["f1", "f2"]), {}, lambda x: x[0] - 0.5),
        (Problem.from_blackbox(None, [(0, 1)] * 2), {"g1": -2.0}, lambda x: -2),
        (get_problem("BNH"), {}, lambda x: (x[0] - 5) ** 2 + x[1] ** 2 - 25),
    ],
)
def test_every_form_of_problem_takes_the_values_that_are_told(problem, results, g):
    campaign = Campaign(problem)
    for _ in range(2):
        batch = campaign.ask(4)
        campaign.tell(batch.assign(f1=batch.x1 + 7, f2=-batch.x1, **results))
    result = campaign.result
    assert result.evaluations == 8 and np.array_equal(result.f, result.x[:, :1] * [1, -1] + [7, 0])
    assert np.allclose(result.g[:, 0], [g(x) for x in result.x]) if g else not result.g.size


def test_a_sum_that_is_a_function_does_not_run_out_of_designs():
    campaign = Campaign(Problem(None, [(0, 1)] * 3, equalities=lambda x: [sum(x) - 1], objective_names=["a", "b"]))
    for _ in range(3):
        batch = campaign.ask(5)
        campaign.tell(batch.assign(a=batch.x1**2 + batch.x2, b=(batch.x1 - 1) ** 2 + batch.x2))
    assert np.allclose(campaign.designs[["x1", "x2", "x3"]].sum(axis=1), [1] * 15) and len(campaign.result.f) > 1


def test_a_small_space_is_used_up_and_says_so():
    campaign = Campaign(Problem(None, [Variable("n", 1, 3, integer=True)], objective_names=["a", "b"]))
    with pytest.warns(InputWarning, match="Only 3 of 5"):
        assert sorted(campaign.ask(5).n) == [1, 2, 3]


def test_failures_repeats_and_parts():
    campaign = Campaign(square())
    campaign.tell({"p": [1, 1, 1, 2, 2], "q": 5, "a": [1, 3, 5, 2, 2.2], "b": [1, 3, 5, 2, 2.2], "pH": 7})
    with pytest.warns(InputWarning, match="not measured"):
        campaign.tell([{"p": 3, "q": 3, "a": np.nan, "b": 0}, {"p": 4, "q": 4, "a": 0.5}])
    assert campaign.result.to_frame().iloc[:, :5].to_numpy().tolist() == [[2, 5, 2.1, 2.1, 7]]
    assert [x.tolist() for x, _ in campaign.result.failures] == [[3, 3]] and list(campaign.pending.design) == [7]
    campaign.tell({"p": 4, "q": 4, "b": 9})
    assert campaign.result.f.tolist() == [[0.5, 9], [2.1, 2.1]] and campaign.pending.empty


@pytest.mark.parametrize("numbered", [True, False])
def test_a_sheet_that_grows_is_counted_once(tell_text, numbered):
    warnings.filterwarnings("ignore", "Known already")
    campaign = Campaign(square())
    (p1, q1), (p2, q2), (p3, q3) = campaign.ask(3).to_numpy().tolist()

    def sheet(*results):
        rows = [(1, p1, q1), (2, p2, q2), (3, p3, q3), ("", p1, q1)]
        lines = [f"{k}," * numbered + f"{p},{q},{cells}" for (k, p, q), cells in zip(rows, results, strict=False)]
        tell_text(campaign, "\n".join(["design," * numbered + "p,q,a,b", *lines]))
        return list(campaign.designs.state)

    assert sheet("1,8", "4,", ",") == sheet("1,8", "4,", ",") == ["measured", "pending", "pending"]
    for _ in range(2):
        assert sheet("1,8", "4,2", "Failed,", "3,6") == ["measured", "measured", "failed", "measured"]
    assert campaign.result.f.tolist() == [[2, 7], [4, 2]] and campaign.result.evaluations == 4


def test_a_repeat_under_one_number_is_counted_once_in_any_order(tell_text):
    warnings.filterwarnings("ignore", "Known already")
    (campaign := Campaign(square())).ask(1)
    for rows, mean in (("1,50,3\n1,60,3", 55), ("1,60,3\n1,50,3", 55), ("1,60,3\n1,52,3", 56), ("1,52,3\n1,62,3", 57)):
        tell_text(campaign, f"design,a,b\n{rows}", corrections=True)
        assert campaign.result.f.tolist() == [[mean, 3]] and campaign.result.evaluations == 2


def test_a_mended_row_without_a_number_is_a_correction_or_is_pointed_out(tell_text):
    warnings.filterwarnings("ignore", "Known already")
    tell_text(campaign := Campaign(square()), "p,q,a,b\n1,1,552,1\n2,2,3,4")
    tell_text(campaign, "p,q,a,b\n1,1,55.2,1\n2,2,3,4", corrections=True)
    assert campaign.result.f.tolist() == [[3, 4], [55.2, 1]] and campaign.result.evaluations == 2
    with pytest.warns(InputWarning, match="a is 31 in design 3 and 3 in design 2|Taken as a repeat") as heard:
        tell_text(campaign, "p,q,a,b\n2,2,31,4")
    assert len(heard) == 2


def test_most_results_lie_in_their_ranges_which_keep_to_plausible_values():
    inside = []
    for seed in range(4):
        campaign = Campaign(square(), seed=seed)
        for _ in range(4):
            batch, pending = campaign.ask(4), campaign.pending
            a = 90 * np.exp(-((batch.p - 4) ** 2 + (batch.q - 7) ** 2) / 30)
            campaign.tell(batch.assign(a=a, b=(batch.p - 5) ** 2 + batch.q))
            if pending["expected a"].notna().all():
                low, high = pending["expected a from"], pending["expected a to"]
                assert low.min() > -100 and high.max() < 200
                inside += list(a.between(low, high))
    assert np.mean(inside) >= 0.75


def test_a_correction_keeps_the_old_value_reaches_readers_and_outlasts_the_old_sheet(tmp_path, tell_text):
    path, sheet = tmp_path / "lab.pareto", "design,p,q,a,b\n1,1,1,10,5\n2,2,2,3,4\n3,3,3,9,1"
    tell_text(campaign := Campaign(square(), path), sheet)
    reader = Run(path)
    campaign.correct(1, a=1.0)
    with pytest.warns(InputWarning, match="the corrections stay: design 1"):
        tell_text(campaign, sheet.replace("3,4", "3,4.5"))
    campaign.drop(3)
    reader.refresh()
    assert reader.record.y[reader.record.front()].tolist() == load_result(path).f.tolist() == [[1, 5], [3, 4.5]]
    assert campaign.result.evaluations == 2
    with closing(sqlite3.connect(path)) as file:
        assert np.frombuffer(file.execute("SELECT y FROM evaluations").fetchone()[0]).tolist() == [10, 5]
    with pytest.raises(InputError, match="there is no design 9"):
        campaign.correct(9, a=1)


def test_settings_that_differ_from_those_suggested_are_kept_or_named(examples):
    campaign, results = Campaign(load_problem(examples / "coating.toml")), {"hardness": 9, "gloss": 70}
    campaign.tell({"resin": [0.444, 0.5], "solvent": [0.333, 0.3], "pigment": [0.223, 0.2], "oven": [100, 150]})
    with pytest.warns(InputWarning, match="taken for those suggested: design 1"):
        campaign.tell({"resin": 0.44, "solvent": 0.33, "pigment": 0.22, "oven": 100} | results)
    with pytest.warns(InputWarning, match="oven = 151 is between its steps"):
        campaign.tell({"resin": 0.5, "solvent": 0.3, "pigment": 0.2, "oven": 151} | results)
    with pytest.warns(InputWarning, match="outside its bounds|breaks shares by 0.04") as heard:
        campaign.tell({"resin": 0.71, "solvent": 0.23, "pigment": 0.1, "oven": 80} | results)
    assert len(heard) == 2 and campaign.pending.empty
    assert campaign.designs[["resin", "oven"]].to_numpy().tolist() == [[0.444, 100], [0.5, 151], [0.71, 80]]


@pytest.mark.parametrize(
    "row, message",
    [
        (",20,2,steel,1,2,oops", "line 3, column 'stress': 'oops' is not a number. Write a number, or failed"),
        (",20,2,steel,1 m,2,3", "line 3, column 'mass': '1 m' is not a number in kg"),
        (',20,2,steel,"1,234",2,3', "line 3, column 'mass': the separator in '1,234' could be"),
        (",20,2.5,steel,1,2,3", "line 3, column 'plies': 2.5 is not a whole number"),
        (",20,2,wood,1,2,3", "line 3, column 'metal': 'wood' is none of steel, =alloy"),
        (",,2,steel,1,2,3", "line 3, column 'width': a value is needed"),
        ("8,,,,1,2,3", "line 3: there is no design 8"),
        ("1,40,1,steel,7,8,9", "line 3: design 1 has other settings and other results"),
        (",20,2,steel,1,5,2,3", "line 3 has 8 cells, but the table has 7"),
    ],
)
def test_a_refused_sheet_names_the_cell_and_changes_nothing(tmp_path, tell_text, row, message):
    campaign = Campaign(beam_problem(), path := tmp_path / "lab.pareto")
    campaign.tell({"width": 11, "plies": 1, "metal": "steel", "mass": 1, "stiffness": 1, "stress": 1})
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        tell_text(campaign, f"design,width,plies,metal,mass,stiffness,stress\n,30,1,steel,4,5,6\n{row}")
    assert path.read_bytes() == before


def test_columns_are_found_as_people_label_them(tmp_path, tell_text):
    campaign = Campaign(beam_problem())
    sheet = "Beam tests\n\nStress;Metal;Width [mm];plies;Mass (kg);stiffness;by\n200;STEEL;20,5;2;1500 g;1 234,5;Ann"
    with pytest.warns(InputWarning, match="1 line before the table|'1500 g' is 1.5 kg") as heard:
        tell_text(campaign, sheet)
    assert len(heard) == 2 and list(campaign.designs.by) == ["Ann"]
    row = {"width": [30], "plies": 1, "metal": "=alloy", "mass": 1.234, "stiffness": 9, "stress": 1}
    (tmp_path / "book.xlsx").write_bytes(to_excel({"tests": pd.DataFrame(row)}))
    campaign.tell(tmp_path / "book.xlsx")
    assert campaign.result.f.tolist() == [[1.234, 9], [1.5, 1234.5]]
    for label, message in (("Mass (g)", "is in g, but 'mass' is in kg"), ("Mas", "there is 'Mas': rename")):
        with pytest.raises(InputError, match=message):
            tell_text(campaign, sheet.replace("Mass (kg)", label))


def test_several_users_of_one_file_get_different_designs_and_lose_nothing(tmp_path):
    campaigns = [Campaign(square(), tmp_path / "lab.pareto") for _ in range(3)]

    def work(campaign):
        batch = campaign.ask(2)
        campaign.tell(batch.assign(a=batch.p, b=-batch.p))

    with ThreadPoolExecutor() as pool:
        list(pool.map(work, campaigns))
    designs = campaigns[0].designs
    assert list(designs.state) == ["measured"] * 6 and not designs.duplicated(["p", "q"]).any()


@pytest.mark.parametrize(
    "key, change",
    [
        ("designs", {"x": [1.0]}),
        ("designs", {"row": 5}),
        ("corrections", {"row": 5}),
        ("corrections", {"y": [1.0, None]}),
    ],
)
def test_a_damaged_file_is_refused_by_name(tmp_path, key, change):
    campaign = Campaign(square(), path := tmp_path / "lab.pareto")
    campaign.tell({"p": 1, "q": 1, "a": 1, "b": 1})
    campaign.correct(1, a=2)
    with closing(sqlite3.connect(path)) as file, file:
        entries = json.loads(file.execute("SELECT value FROM meta WHERE key = ?", [key]).fetchone()[0])
        file.execute("UPDATE meta SET value = ? WHERE key = ?", [json.dumps([each | change for each in entries]), key])
    with pytest.raises(InputError, match=f"lab.pareto is damaged: .*{key}"):
        Run(path)


def test_solvers_and_campaigns_leave_each_other_alone(tmp_path):
    for attempt in (minimize, lambda problem: problem.evaluate([1, 1])):
        with pytest.raises(InputError, match=r"measured by hand.*Campaign"):
            attempt(square())
    Campaign(get_problem("BNH"), tmp_path / "lab.pareto")
    with pytest.raises(InputError, match="experiments by hand"):
        minimize(get_problem("BNH"), save=tmp_path / "lab.pareto")
    minimize(get_problem("BNH"), "dms", max_evaluations=5, save=tmp_path / "run.pareto")
    with pytest.raises(InputError, match="holds a solver's run"):
        Campaign(get_problem("BNH"), tmp_path / "run.pareto")


@pytest.mark.parametrize(
    "measured, message",
    [
        ("y = { units = 3 }", r"\[measured\] y: write a measured value as in"),
        ("y = {}\nx = {}", r"\[measured\] x: the name 'x' is used twice"),
        ("y = {}\n[command]\nrun = ['a']\noutputs = ['y']", "either from a program or from a person"),
    ],
)
def test_mistakes_in_measured_values_are_named(toml, measured, message):
    with pytest.raises(InputError, match=message):
        toml(f"[variables]\nx = [0, 1]\n[minimize]\ny = 'y'\nf = 'x'\n[measured]\n{measured}")


def test_the_command_line_goes_on_with_a_campaign_from_python(cli, tmp_path):
    campaign = Campaign(beam_problem(), tmp_path / "lab.pareto")
    text = cli("ask", "lab.pareto", "--count", 5).stdout
    assert text.startswith("design,width,plies,metal,mass,stiffness,stress\n") and ",'=alloy," in text
    sheet = pd.read_csv(io.StringIO(text))
    sheet.assign(mass=[1, 2, 3, "failed", ""], stiffness=[5, 9, 7, "", ""], stress=[9, 9, 9, "", "dropped"]).to_csv(
        tmp_path / "done.csv", index=False
    )
    done = cli("tell", "lab.pareto", "done.csv")
    assert list(pd.read_csv(io.StringIO(done.stdout)).design) == [1, 2]
    assert "3 new results, 1 failure, 1 dropped design" in done.stderr
    assert campaign.result.f.tolist() == [[1, 5], [2, 9]]


def test_the_other_commands_point_to_ask(cli, examples):
    problem = examples / "coating.toml"
    cli("ask", problem, "--save", "lab.pareto")
    for words in (["run", problem], ["check", problem], ["resume", "lab.pareto"]):
        assert "paretoscope ask" in cli(*words, status=2).stderr
    assert "paretoscope ask" in cli("compare", "--problems", problem, "--solvers", "dms", status=2).stderr
