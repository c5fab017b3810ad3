"""The first guess at a table's columns, and what `front` does when it is told nothing."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.problems.tables.table import Table
from paretoscope.runs.tables.role_guesses import guess_roles, roles_without_asking


def roles_of(text):
    return [guess.role for guess in guess_roles(read_table(text.encode())).values()]


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("minimize", "PriceEuro|top1_err|Stress (max)|max stress|Weight (kg)|accuracy loss|Lead time"),
        ("minimize", "Energy (Negated)|Size ↓|f2|Cost per mile"),
        ("maximize", "val_accuracy|top1|Range (km)|Efficiency (%)|Size ↑"),
        ("maximize", "economy (mpg)|Battery life (min)"),
        ("variable", "in:Cost|params_weight|x1|year"),
        ("", "Min Elev|Efficiency (Wh/km)|Accuracy (mm)|Cost savings|weight_decay|Flight time|Temp (max)|Costume"),
        ("", "Risk score|Autonomy (min)|Price/Quality|Power|param_count|Stress limit"),
        ("", "On-time delivery (%)|Price discount %|Tow weight|Weight loss|Trade-in price|Yield stress|Pain score"),
        ("", "Weight (%)|Cost recovery|Time to failure|Delivery on time|Noise isolation|Error correction"),
        ("", "Mass flow|Lift to drag|Power rating (W)"),
    ],
)
def test_a_name_is_evidence_only_if_it_has_one_meaning(role, names):
    for name in names.split("|"):
        guess = guess_roles(read_table(f"Option,{name}\nA,1.5\nB,2.5\n".encode()))[name]
        assert guess.role == role and bool(guess.reason) == (role in ("minimize", "maximize")), name


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("reliability,profit\n-0.9,-5\n-0.8,-6", ["minimize", ""]),
        ("Size (min),Lift (max)\n1,2\n3,4", ["minimize", "maximize"]),
        ("Temp (min),Temp (max)\n1,2\n3,4", ["", ""]),
        ("Brand,Model,Body,Price\nA,One,van,1\nB,One,van,2", ["name", "name", "variable", "minimize"]),
        ("Option,photo,empty,Fit\nA,https://a,,good\nB,https://b,,poor", ["name", "ignore", "ignore", "maximize"]),
        (
            "Variables,,Objectives,\nmass,b,Gain (Negated),Spill\n1,2,-3,4\n2,1,-4,5",
            ["variable"] * 2 + ["minimize"] * 2,
        ),
        ("in:Depth,out:Cost,out:DA,weight\n1,2,3,4\n2,3,4,5", ["variable", "minimize", "", "variable"]),
    ],
)
def test_the_other_columns_and_the_values_count_too(text, roles):
    assert roles_of(text) == roles


@given(st.lists(st.sampled_from(["id", "x1", "x2", "cost", "score", "a", "b", "seed"]), min_size=2, unique=True))
def test_without_asking_there_are_two_objectives(names):
    frame = pd.DataFrame({name: [1.0, 2.0] for name in names})
    roles = list(roles_without_asking(Table(frame, lines=[1, 2])).values())
    assert "" not in roles and roles.count("minimize") + roles.count("maximize") >= 2


def test_front_says_what_it_minimizes_unasked(cli, tmp_path):
    (tmp_path / "a.csv").write_text("name,cost,accuracy,range,towbar\nA,1,0.5,9 km,no\nB,2,0.9,3 km,no\nBest,1,0.9,,\n")
    done = cli("front", "a.csv")
    assert done.stdout == "name,cost,accuracy,range,towbar\nA,1,0.5,9 km,no\n"
    for part in ("minimized: cost, accuracy.", "Not used: range, towbar.", "--maximize accuracy", "--put-back 4"):
        assert part in done.stderr
    assert "Best" in cli("front", "a.csv", "--put-back", "4", "--maximize", "accuracy").stdout


def test_front_takes_only_the_out_columns(cli, tmp_path):
    (tmp_path / "a.csv").write_text("in:x,out:a,out:b\n1,5,5\n2,4,4\n")
    done = cli("front", "a.csv")
    assert done.stdout.splitlines()[1:] == ["2,4,4"] and "the out: columns" in done.stderr


def test_front_turns_a_table_whose_rows_are_asked_for(cli, tmp_path):
    (tmp_path / "a.csv").write_text(",A,B\nalpha,1,2\nbeta,3,4\n")
    for options in (["--minimize", "alpha,beta"], ["--options-in-columns"]):
        assert cli("front", "a.csv", *options).stdout == "Option,alpha,beta\nA,1,3\n"


@pytest.mark.parametrize(("width", "status"), [(255, 0), (256, 2)])
def test_front_compares_up_to_255_columns(cli, tmp_path, width, status):
    np.savetxt(tmp_path / "a.csv", np.random.default_rng(1).random((5, width)), delimiter=",")
    assert ("more than the 255" in cli("front", "a.csv", status=status).stderr) == bool(status)
