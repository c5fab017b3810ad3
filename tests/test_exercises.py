"""A teacher's tasks in a problem file, and the feedback that they give."""

import moocore
import numpy as np
import pytest
from paretoscope.app.pages.editor.draft import Typed, blank_row, draft_of
from paretoscope.problems import InputError, load_problem
from paretoscope.problems.loading import problem_from_spec
from paretoscope.problems.specs.toml_format import read_spec, write_spec
from paretoscope.runs import task_feedback
from paretoscope.runs.task_feedback import about_the_choice, about_the_run, best_known_front
from paretoscope.solvers import minimize
from paretoscope.solvers.engine.extra_evaluations import probe
from paretoscope.solvers.record.result import record_of

LINE = """[variables]
x = { min = 0, max = 10 }
[definitions]
twice = "2 * x"
[minimize]
cost = { formula = "x", unit = "kg" }
waste = "10 - x"
[constraints]
least = "x >= 1"
"""


@pytest.mark.parametrize(
    ("x", "is_done", "words"),
    [
        (4, True, "Done: your choice has cost 4 kg and twice 8. Good."),
        (5, False, "Not yet: your choice has cost 5 kg and twice 10. Go left."),
        (4.999999, True, "cost 4.999999 kg"),
        (5.000001, False, "cost 5.000001 kg"),
        (0.9, False, "breaks least"),
    ],
)
def test_a_choice_is_judged_strictly_and_its_digits_agree(toml, x, is_done, words):
    task = 'a = { text = "Cheap.", choose = "cost < 5 and twice > 1", hint = "Go left.", done = "Good." }'
    problem = toml(f"{LINE}[tasks]\n{task}")
    feedback = about_the_choice(problem.about.exercise.tasks[0], probe(problem, np.array([[x]], dtype=float)), 0)
    assert feedback.is_done == is_done and words in feedback.words


def test_a_share_of_the_hypervolume_is_that_of_the_first_evaluations(toml, monkeypatch):
    monkeypatch.setattr(task_feedback, "REFERENCE_EVALUATIONS", 400)
    tasks = "".join(f'[[tasks]]\ntext = "Go."\nhypervolume = {share}\nevaluations = 6\n' for share in (0.5, '"99 %"'))
    problem = toml(LINE + tasks)
    result, best = minimize(problem, "nsga2", max_evaluations=200), best_known_front(problem)
    record = record_of(result)
    first = record.y[:6, :2][record.violation[:6] == 0]
    # The true front is the diagonal of the unit box, which dominates 1.1² - 1/2.
    share = moocore.hypervolume((first - [1, 0]) / 9, ref=[1.1, 1.1]) / 0.71
    easy, hard = (about_the_run(task, record, best, is_going=False) for task in problem.about.exercise.tasks)
    assert easy.is_done and not hard.is_done and "The later ones do not count" in hard.words
    assert float(easy.words.split()[3]) == pytest.approx(100 * share, rel=0.01)
    again = record_of(minimize(problem, max_evaluations=1, start_from=result))
    assert not about_the_run(problem.about.exercise.tasks[0], again, best, is_going=False).is_done


@pytest.mark.parametrize(
    ("task", "cause"),
    [
        ('{ text = "a", choose = "cots < 5" }', "cost"),
        ('{ text = "a", choose = "cost" }', "must be a condition"),
        ('{ text = "a", choose = "__import__(\'os\').getpid() > 0" }', "line 11"),
        ('{ choose = "cost < 5" }', "needs a text"),
        ('{ text = "a" }', "either choose"),
        ('{ text = "a", hypervolume = 95, evaluations = 3 }', '"95 %" or 0.95'),
        ('{ text = "a", hypervolume = 0.9 }', "how many evaluations"),
        ('{ text = "a", chose = "cost < 5" }', "choose"),
        ('"cost < 5"', "write a task as"),
    ],
)
def test_a_mistake_in_a_task_is_named_with_its_line(toml, task, cause):
    with pytest.raises(InputError, match="line 11") as refusal:
        toml(f"{LINE}[tasks]\na = {task}")
    assert cause in str(refusal.value)


def test_an_exercise_survives_the_editor_and_changes_no_fingerprint(examples, toml):
    spec = load_problem(examples / "exercise.toml").about.formulas
    draft = {table: [blank_row(table) | row for row in rows] for table, rows in draft_of(spec).items()}
    typed = Typed(draft, {key: spec[key] for key in ("name", "description", "exercise")})
    assert read_spec(write_spec(problem_from_spec(typed.spec).about.formulas).encode()) == spec
    with_text = toml(f'{LINE}[exercise]\ntext = "Look."')
    assert with_text.about.exercise.text == "Look." and with_text.origin.fingerprint == toml(LINE).origin.fingerprint
