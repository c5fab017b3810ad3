"""What a campaign suggests: within what the day allows, among many choices, and with what to expect."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.solvers import Campaign

pytestmark = pytest.mark.filterwarnings("error::paretoscope.problems.InputWarning")
SOLVENTS = {"water": 0.4, "ethanol": 1.0, "toluene": 0.7}
VARIABLES = [
    Variable("heat", 20, 100, step=5),
    Variable("dose", 0.5, 5),
    Variable("solvent", choices=list(SOLVENTS)),
]


def reaction(**options):
    return Problem.from_function(None, VARIABLES, maximize=["output"], minimize=["cost"], **options)


def measured(batch):
    output = 100 * batch.solvent.map(SOLVENTS).astype(float) * batch.dose / (1 + batch.dose)
    return batch.assign(output=output * np.exp(-(((batch.heat - 70) / 40) ** 2)), cost=batch.dose + batch.heat / 100)


@pytest.fixture
def begun():
    campaign = Campaign(reaction())
    for _ in range(2):
        campaign.tell(measured(campaign.ask(7)))
    return campaign


def test_fixed_and_shared_settings_hold_for_one_batch_with_and_without_results(begun):
    for campaign in (Campaign(reaction()), begun):
        batch = campaign.ask(4, fixed={"heat": 75, "solvent": ["water", "toluene"]})
        assert set(batch.heat) == {75} and set(batch.solvent) <= {"water", "toluene"} and not batch.duplicated().any()
        batch = campaign.ask(4, same=["heat", "solvent"])
        assert batch.heat.nunique() == batch.solvent.nunique() == 1 and batch.dose.nunique() == 4
        assert f"one heat for all ({batch.heat[0]:g})" in campaign.history.what.iloc[-1]
    assert len(begun.ask(6).drop_duplicates(["heat", "solvent"])) > 1


def test_a_fixed_share_leaves_the_rest_of_a_mixture_to_the_others():
    shares = [Variable(name, 0, 1) for name in "abc"]
    campaign = Campaign(Problem.from_function(None, shares, minimize=["f", "g"], constraints=["a + b + c == 1"]))
    for _ in range(3):
        batch = campaign.ask(4, fixed={"a": 0.35})
        assert list(batch.a) == [0.35] * 4 and np.allclose(batch.b + batch.c, 0.65, rtol=0, atol=1e-12)
        campaign.tell(batch.assign(f=batch.b, g=batch.c**2))


def test_suggestions_come_from_a_list_until_it_is_used_up(begun):
    stock = pd.DataFrame({"heat": [25, 45, 65, 85, 85], "dose": [1.11, 2.22, 3.33, 4.44, 9], "solvent": "ethanol"})
    with pytest.warns(InputWarning, match="1 row that the bounds|Only 4 of 6"):
        batch = begun.ask(6, among=stock)
    assert sorted(batch.to_numpy().tolist()) == stock[:4].to_numpy().tolist()
    batch = begun.ask(4, among=pd.DataFrame({"solvent": ["water", "toluene"], "heat": [30, 90]}))
    assert set(zip(batch.solvent, batch.heat, strict=True)) <= {("water", 30), ("toluene", 90)} and len(batch) == 4


def test_a_sheet_that_is_mostly_pending_is_a_list_of_candidates(tell_text):
    grid = pd.DataFrame(itertools.product([30, 60, 90], [1, 2, 4], SOLVENTS), columns=["heat", "dose", "solvent"])
    sheet = measured(grid).astype({"output": object, "cost": object})
    sheet.loc[sheet.index % 4 > 0, ["output", "cost"]] = "PENDING"
    with pytest.warns(InputWarning, match="20 rows without results, and is taken for a list"):
        tell_text(campaign := Campaign(reaction()), sheet.to_csv(index=False))
    assert campaign.pending.empty and campaign.result.evaluations == 7
    assert len(campaign.ask(5).merge(grid[grid.index % 4 > 0].astype({"heat": float, "dose": float}))) == 5
    assert not campaign.ask(5, among=False).dose.isin([1, 2, 4]).all()


def test_limits_on_the_objectives_steer_the_batch(begun):
    cheap = measured(begun.ask(4, aim="cost <= 2"))
    rich = measured(begun.ask(4, aim={"output": 75}))
    assert (cheap.cost <= 2.05).all() and rich.dose.median() > 3


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"fixed": {"haet": 75}}, "haet.*heat"),
        ({"fixed": {"heat": 300}}, "heat.*300"),
        ({"fixed": {"solvent": "acetone"}}, "acetone"),
        ({"fixed": {"dose": [1, 2]}}, "can be fixed at one value"),
        ({"same": ["cost"]}, "cost"),
        ({"among": pd.DataFrame({"colour": ["red"]})}, "a column for one of heat"),
        ({"aim": "output <= 3"}, "output is maximized"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_by_name(request_, message):
    campaign = Campaign(reaction())
    with pytest.raises(InputError, match=message):
        campaign.ask(2, **request_)
    assert campaign.pending.empty


def test_the_command_line_takes_the_same_wishes(cli, tmp_path):
    Campaign(reaction(), tmp_path / "lab.pareto")
    (tmp_path / "stock.csv").write_text("solvent\ntoluene\n")
    words = ["--count", 3, "--fixed", "dose=2", "--same", "heat", "--among", "stock.csv", "--aim", "cost<=3"]
    done = cli("ask", "lab.pareto", *words[:1], 1, *words[2:])
    assert pd.read_csv(io.StringIO(done.stdout))[["dose", "solvent"]].to_numpy().tolist() == [[2, "toluene"]]
    assert "one heat for all" in done.stderr and "aiming at cost of at most 3" in done.stderr


def test_a_suggestion_has_a_reason_and_its_expectation_follows_the_results(begun):
    batch = begun.ask(2)
    before = begun.pending
    assert before.why.str.len().min() > 10 and "spreads" not in " ".join(before.why)
    beside = batch[:1].assign(dose=batch.dose[0] + (0.2 if batch.dose[0] < 4 else -0.2))
    begun.tell(beside.assign(output=before["expected output"][0] + 30, cost=2))
    assert begun.pending["expected output"][0] > before["expected output"][0] + 3


def test_a_result_that_lacks_one_measurement_teaches_the_model_of_the_other():
    problem = Problem.from_function(None, [Variable("x", 0, 10)], minimize=["a", "b"])
    (campaign := Campaign(problem)).tell({"x": [0, 0.5, 1, 1.5], "a": [1, 1.1, 0.9, 1.0], "b": [4, 3, 2, 1]})
    campaign.tell({"x": [7, 8, 9, 10], "a": [20, 22, 24, 26], "b": "not measured"})
    campaign.ask(1, fixed={"x": 8.5})
    assert campaign.pending["expected a"].iloc[-1] == pytest.approx(23, abs=1.5)


def test_nothing_is_expected_beyond_what_is_possible(toml):
    text = "[variables]\nx = [0, 10]\ny = [0, 10]\n[measured]\np = { min = 0, max = 100 }\nd = {}\n"
    campaign = Campaign(toml(text + "[maximize]\np = 'p'\n[minimize]\nmiss = 'abs(d - 5)'"))
    for _ in range(4):
        batch = campaign.ask(4)
        ranges = campaign.pending.filter(like="expected").dropna()
        assert (ranges >= 0).all(axis=None) and (ranges.filter(like="expected p") <= 100).all(axis=None)
        campaign.tell(batch.assign(p=100 / (1 + np.exp(5 - batch.x)) - batch.y / 100 + 0.1, d=batch.y + batch.x / 7))
    assert len(ranges) == 4


def test_the_first_designs_cover_the_choices_and_later_ones_add_up_their_effects():
    rng = np.random.default_rng(0)
    effects = {name: {f"{name}{k}": value for k, value in enumerate(rng.normal(size=10))} for name in "abc"}
    variables = [Variable(name, choices=list(levels)) for name, levels in effects.items()]
    campaign = Campaign(Problem.from_function(None, variables, minimize=["sum", "rest"]))
    for turn in range(8):
        batch = campaign.ask(5)
        total = sum(batch[name].map(levels).astype(float) for name, levels in effects.items())
        campaign.tell(batch.assign(sum=total, rest=total + 1))
        if turn == 1:
            assert campaign.designs[list(effects)].nunique().min() >= 9
    sums = sorted(map(sum, itertools.product(*(levels.values() for levels in effects.values()))))
    assert campaign.result.f[0, 0] <= sums[2] + 1e-9


def test_the_numbers_of_a_choice_predict_one_that_has_not_been_tried():
    densities = {"oak": 0.7, "alloy": 2.7, "titanium": 4.5, "zinc": 7.1, "steel": 7.8, "copper": 8.9, "lead": 11.3}
    errors = []
    for choices in (list(densities), {name: {"density": value} for name, value in densities.items()}):
        variables = [Variable("metal", choices=choices), Variable("size", 1, 2)]
        campaign = Campaign(Problem.from_function(None, variables, minimize=["mass", "span"]))
        told = pd.DataFrame(itertools.product(set(densities) - {"copper"}, [1, 2]), columns=["metal", "size"])
        told = told.sort_values(["metal", "size"])
        campaign.tell(told.assign(mass=told.metal.map(densities) * told["size"], span=-told["size"]))
        campaign.ask(1, fixed={"metal": "copper", "size": 2})
        errors.append(abs(campaign.pending["expected mass"][0] - 17.8))
    assert errors[1] < 1.5 < errors[0]


def test_while_all_results_are_equal_suggestions_go_everywhere():
    campaign = Campaign(Problem(None, [(0, 1)] * 3, objective_names=["a", "b"]))
    for _ in range(4):
        campaign.tell(campaign.ask(10).assign(a=5, b=5))
    x = campaign.designs[["x1", "x2", "x3"]].to_numpy()[10:]
    # Of uniform values, four in five lie here.
    assert 0.65 < ((x > 0.1) & (x < 0.9)).mean() < 0.95


def test_estimates_under_noise_keep_to_what_is_possible():
    problem = Problem.from_function(
        None, [Variable("x", 0, 10)], maximize=["p"], minimize=["c"], measured={"p": (0, 100)}, noisy=True
    )
    x = np.linspace(0, 10, 21)
    (campaign := Campaign(problem)).tell({"x": x, "p": np.clip(20 * x - 40, 0, 100), "c": x})
    assert campaign.result.to_frame().p.between(0, 100).all()
