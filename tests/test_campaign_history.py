"""A campaign keeps what it was told: through doubtful rows, undoing, and changes of its problem."""

import io
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.runs.run import Run
from paretoscope.solvers import Campaign, load_result
from paretoscope.solvers.record.run_warnings import summary

pytestmark = [
    pytest.mark.filterwarnings("ignore:Known already"),
    pytest.mark.filterwarnings("error:(?!Known already):paretoscope.problems.InputWarning"),
]
HEAT, SALT = Variable("heat", 20, 100), Variable("salt", choices=["NaCl", "KCl", "LiCl"])
SHEET = "heat,salt,a,b\n30,NaCl,1,9\n60,KCl,5,5\n90,LiCl,9,1\n"
FILE = "[variables]\nheat = [20, {}]\n{}[measured]\na = {{}}\nb = {{}}\n[minimize]\na = 'a'\nb = 'b'\n"


def problem(*variables, **options):
    return Problem.from_function(None, list(variables) or [HEAT, SALT], **{"minimize": ["a", "b"]} | options)


def front(campaign):
    return campaign.result.f.tolist()


@pytest.fixture
def lab(tmp_path, tell_text):
    tell_text(campaign := Campaign(problem(), tmp_path / "lab.pareto"), SHEET)
    return campaign


def test_a_row_that_may_be_a_repeat_overwrites_nothing_unless_it_is_called_a_correction(lab, tell_text):
    with pytest.warns(InputWarning, match=r"Taken as a repeat.*may instead correct design 2 \(a from 5 to 6\)"):
        tell_text(lab, "heat,salt,a,b\n60,KCl,6,5\n")
    assert list(lab.designs.a) == [1, 5, 9, 6] and [5.5, 5] in front(lab)
    lab.undo()
    tell_text(lab, "heat,salt,a,b\n60,KCl,6,5\n", corrections=True)
    assert list(lab.designs.a) == [1, 6, 9]


def test_a_mended_setting_moves_the_result_only_when_that_is_confirmed(lab, tell_text):
    with pytest.warns(InputWarning, match=r"Taken as another design.*heat from 60 to 66"):
        tell_text(lab, SHEET.replace("60,", "66,"))
    assert list(lab.designs.heat) == [30, 60, 90, 66]
    lab.undo()
    tell_text(lab, SHEET.replace("60,", "66,"), corrections=True)
    assert list(lab.designs.heat) == [30, 66, 90]


def test_an_older_sheet_does_not_undo_a_correction_by_a_newer_one(lab, tell_text):
    tell_text(lab, "design,a,b\n2,4,5\n")
    with pytest.warns(InputWarning, match="out of date"):
        tell_text(lab, SHEET)
    assert list(lab.designs.a) == [1, 4, 9]


def test_an_older_frame_with_nan_erases_nothing(lab):
    batch = lab.ask(2).assign(design=[4, 5])
    lab.tell(lab.designs)
    assert len(lab.pending) == 2
    lab.tell(batch.assign(a=[2, 3], b=[8, 7]))
    with pytest.warns(InputWarning, match="out of date.*state from measured to failed"):
        lab.tell(batch.assign(a=[2, np.nan], b=[8, np.nan]))
    lab.tell(batch.assign(a="pending", b="pending"))
    assert list(lab.designs.a) == [1, 5, 9, 2, 3]


def test_equal_results_of_another_day_are_a_repeat_and_counted_once(lab, tell_text):
    days = ["60,KCl,5,5,2024-03-05\n", "60,KCl,5,5,2024-04-09\n"]
    tell_text(lab, f"heat,salt,a,b,date\n{days[0]}")
    with pytest.warns(InputWarning, match="Taken as a repeat.*date from 2024-03-05 to 2024-04-09"):
        tell_text(lab, f"heat,salt,a,b,date\n{days[1]}")
    tell_text(lab, f"heat,salt,a,b,date\n{days[1]}{days[0]}")
    assert list(lab.designs.date) == ["", "2024-03-05", "", "2024-04-09"]


def test_undoing_a_first_measurement_keeps_a_second_that_came_later(lab):
    lab.tell({"heat": 45, "salt": "KCl", "a": 7})
    lab.tell({"design": 4, "b": 1})
    lab.undo(2)
    assert lab.designs[["a", "b", "state"]].iloc[3].dropna().to_dict() == {"b": 1, "state": "pending"}


def test_an_older_sheet_leaves_a_newer_remark(lab, tell_text):
    first, second = (f"heat,salt,a,b,note\n30,NaCl,1,9,\n45,KCl,2,{cells}\n" for cells in (",busy", "7,next day"))
    for sheet in (first, second, first):
        tell_text(lab, sheet)
    assert lab.designs[["b", "note"]].iloc[3].tolist() == [7, "next day"] and len(lab.designs) == 4


def test_a_mistyped_setting_of_a_partial_result_can_be_mended_with_the_rest(lab, tell_text):
    tell_text(lab, SHEET + "54,KCl,2.5,\n")
    with pytest.warns(InputWarning, match="heat from 54 to 45"):
        tell_text(lab, SHEET + "45,KCl,2.5,7\n", corrections=True)
    assert lab.designs[["heat", "state"]][3:].to_numpy().tolist() == [[45, "measured"]]


def test_a_sheet_that_was_undone_comes_back_without_the_value_that_was_corrected(lab, tell_text):
    lab.tell({"heat": 45, "salt": "KCl"})
    tell_text(lab, sheet := "heat,salt,a,b\n45,KCl,32,7\n")
    tell_text(lab, "design,a\n4,22\n")
    lab.undo(3)
    with pytest.warns(InputWarning, match="out of date"):
        tell_text(lab, sheet)
    assert lab.designs[["a", "b"]][3:].to_numpy().tolist() == [[22, 7]]


def test_undoing_one_change_leaves_the_later_ones_and_all_stay_in_the_history(lab, tell_text, tmp_path):
    tell_text(lab, "design,heat,salt,a,b\n1,,,2,9\n,45,KCl,0,0\n")
    lab.correct(1, b=8)
    lab.undo(2)
    assert front(lab) == load_result(tmp_path / "lab.pareto").f.tolist() == [[1, 8], [5, 5], [9, 1]]
    assert list(lab.history.undone) == [False, True, False, False] and len(lab.designs) == 3
    with pytest.raises(InputError, match="has been undone already"):
        lab.undo(2)


@pytest.mark.parametrize("seed", range(4))
def test_undoing_random_changes_in_reverse_passes_through_every_earlier_state(seed):
    rng, campaign, states = np.random.default_rng(seed), Campaign(problem()), []
    campaign.tell({"heat": 50, "salt": "KCl", "a": 1, "b": 1})
    for turn in range(8):
        states.append(campaign.designs)
        live = states[-1].design[states[-1].state != "dropped"].tolist()
        kind, value = rng.integers(4) if live else 0, 1 + rng.random()
        if kind == 0:
            campaign.tell({"heat": 21 + 9 * turn, "salt": "NaCl", "a": value, "b": turn})
        elif kind == 1:
            campaign.tell({"design": rng.choice(live), "a": value})
        elif kind == 2:
            campaign.correct(int(rng.choice(live)), heat=95 + value)
        else:
            campaign.drop(int(rng.choice(live)))
    for state in reversed(states):
        campaign.undo()
        pd.testing.assert_frame_equal(campaign.designs, state)


def test_dates_and_remarks_stay_with_their_rows(lab, tell_text, tmp_path):
    tell_text(lab, "Date,heat,salt,a,b,Remark\n2024-03-05,45,KCl,2,7,=cloudy\n2024-03-06,75,KCl,7,2,\n")
    with pytest.warns(InputWarning, match="It keeps its 5 results"):
        Campaign(problem(Variable("heat", 10, 100), SALT), tmp_path / "lab.pareto")
    notes = lab.designs.set_index("heat")[["Date", "Remark"]].fillna("")
    assert notes.loc[[45, 75, 30]].to_numpy().tolist() == [["2024-03-05", "=cloudy"], ["2024-03-06", ""], ["", ""]]


def test_shares_that_miss_their_sum_by_rounding_are_on_the_front():
    shares = [Variable(name, 0, 100) for name in "pqr"]
    campaign = Campaign(problem(*shares, constraints=["p + q + r == 100"]))
    campaign.tell({"p": 46.67, "q": 46.67, "r": 6.67, "a": 1, "b": 2})
    with pytest.warns(InputWarning, match="not on the front"):
        campaign.tell({"p": 46.67, "q": 46.67, "r": 6.77, "a": 2, "b": 1})
    assert campaign.result.x.tolist() == [[46.67, 46.67, 6.67]]


def test_those_who_begin_one_campaign_at_once_all_get_it(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        batches = list(pool.map(lambda _: Campaign(problem(), tmp_path / "new.pareto").ask(1), range(4)))
    assert len(Campaign(problem(), tmp_path / "new.pareto").pending) == len(pd.concat(batches).drop_duplicates()) == 4


def test_results_outside_the_bounds_teach_but_are_not_on_the_front():
    campaign, heat = Campaign(problem(Variable("heat", 50, 60))), np.array([10, 25, 40, 70, 85, 100])
    with pytest.warns(InputWarning, match="learned from, but not on the front"):
        campaign.tell({"heat": heat, "a": 2 * heat, "b": -heat})
    batch = campaign.ask(2)
    assert not front(campaign) and batch.heat.between(50, 60).all()
    assert np.allclose(campaign.pending["expected a"], 2 * batch.heat, rtol=0.05)


def test_bounds_and_choices_change_and_change_back(lab, tmp_path):
    with pytest.warns(InputWarning, match="teach the models but are not on the front: designs 1, 3"):
        lab.change(problem(Variable("heat", 40, 150), Variable("salt", choices=["CsCl", "KCl", "NaCl"])))
    batch = lab.ask(8)
    assert front(lab) == [[5, 5]] and batch.heat.min() >= 40 and set(batch.salt) == {"CsCl", "KCl", "NaCl"}
    assert list(lab.designs.salt[:3]) == ["NaCl", "KCl", "LiCl"]
    with closing(sqlite3.connect(tmp_path / "lab.pareto")) as file:
        assert file.execute("PRAGMA user_version").fetchone() == (3,)
    lab.drop(lab.pending.design)
    lab.change(problem())
    assert front(lab) == load_result(tmp_path / "lab.pareto").f.tolist() == [[1, 9], [5, 5], [9, 1]]


def test_a_new_variable_needs_its_value_so_far(lab):
    wider = problem(HEAT, SALT, Variable("hours", 1, 24))
    with pytest.raises(InputError, match="say what hours was in the designs so far, as in so_far="):
        lab.change(wider)
    lab.change(wider, so_far={"hours": 2})
    with pytest.warns(InputWarning, match="have their hours already"):
        lab.change(wider, so_far={"hours": 3})
    assert list(lab.designs.hours) == [2] * 3 and lab.ask(4).hours.nunique() > 1
    assert "hours was 2 so far" in lab.history.what[1]


def test_a_new_variable_takes_the_values_that_were_logged_and_a_condition_can_be_taken_back(lab):
    lab.tell({"design": [1, 2], "a": [1, 5], "hours": [3, 5]})
    lab.change(problem(HEAT, SALT, Variable("hours", 1, 24)), so_far={"hours": 2})
    lab.change(problem(HEAT, SALT, Variable("hours", 1, 24, when="heat < 50")))
    lab.change(problem(HEAT, SALT, Variable("hours", 1, 24)))
    assert list(lab.designs.hours) == [3, 5, 2] and list(lab.designs)[-1] == "state"


def test_without_a_result_within_the_bounds_the_summary_says_so(lab, tmp_path):
    with pytest.warns(InputWarning, match="Outside the problem now"):
        lab.change(problem(Variable("heat", 95, 100), SALT))
    assert "No result both lies within" in summary(Run(tmp_path / "lab.pareto").record)


def test_objectives_limits_and_measurements_change(lab):
    lab.change(problem(minimize=["a"], maximize=["b"]))
    assert front(lab) == [[1, 9]]
    lab.change(problem(constraints=["a + b / 9 <= 6"]))
    assert front(lab) == [[1, 9], [5, 5]]
    with pytest.warns(InputWarning, match="Pending again until their new measurement comes"):
        lab.change(problem(constraints=["c <= 1"]))
    lab.tell({"design": [1, 2, 3], "c": [0, 2, 0]})
    assert front(lab) == [[1, 9], [9, 1]]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (problem(HEAT), "its designs differ in salt, which this lacks"),
        (problem(HEAT, Variable("salt", 0, 2)), "named choices for salt, and not numbers"),
        (problem(minimize=["c", "d"]), "measures none of them"),
    ],
)
def test_a_change_that_would_misread_results_is_refused(lab, tmp_path, other, message):
    before = (tmp_path / "lab.pareto").read_bytes()
    with pytest.raises(InputError, match=message):
        lab.change(other)
    assert (tmp_path / "lab.pareto").read_bytes() == before


def test_an_edited_problem_file_is_pointed_out_with_advice_that_works(cli, tmp_path):
    (tmp_path / "p.toml").write_text(FILE.format(100, ""))
    (tmp_path / "done.csv").write_text("heat,a,b\n30,1,2\n90,2,1\n")
    cli("ask", "p.toml", "--count", 0, "--save", "lab.pareto")
    (tmp_path / "p.toml").write_text(FILE.format(150, "dose = [1, 5]\n"))
    advice = cli("tell", "lab.pareto", "done.csv").stderr.partition("keep all results: paretoscope ")[2]
    words = advice.splitlines()[0].split()
    assert "--so-far dose=" in cli(*words, status=2).stderr
    cli(*words, "--so-far", "dose=2")
    cli("undo", "lab.pareto")
    history = pd.read_csv(io.StringIO(cli("history", "lab.pareto").stdout))
    assert list(history.undone.notna()) == [True, False, False] and "dose was 2 so far" in history.what[1]
