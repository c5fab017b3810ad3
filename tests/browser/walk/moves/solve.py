"""Set a run up, start it, steer it, and choose from its front."""

from ..files import formulas_of
from ..screen import ClickedForm, number
from .move import move

_SOLVERS = ("auto", "nsga2", "dms-filter-ir")
_SETTINGS = {"nsga2.population_size": ("8", "12", "16"), "dms-filter-ir.initial_step": ("0.5", "0.25", "2e-1")}
_STARTED = "the run is what the form showed"


def _can_run(person):
    screen = person.screen
    is_by_hand = any(link.label.casefold().endswith(" in experiments") for link in screen.all(tag="a"))
    return not is_by_hand and all(alert.startswith(("Not saved", "Your choice")) for alert in screen.alerts)


def _type_budget(person):
    person.fill("budget", "1e2" if person.maybe(0.1) else person.spell(person.random.randint(12, 40)))


def _compare_plan(person, fields, run, budget):
    """Check the last leg of a run against the fields of the form."""
    plan = person.files.meta(run, "plans")[-1]
    options = plan["options"]
    person.compare(f"{_STARTED}: solver", fields["solver"], plan["solver"])
    person.compare(f"{_STARTED}: budget", budget, options["max_evaluations"])
    person.compare(f"{_STARTED}: seed", number(fields["seed"]), options["seed"])
    person.compare(f"{_STARTED}: time limit", number(fields["seconds"]), options.get("max_seconds"))
    for name, stored in plan["settings"].items():
        shown = fields.get(f"{plan['solver']}.{name}")
        if isinstance(shown, str) and number(shown) is not None:
            shown = number(shown)
        if shown is not None:
            person.compare(f"{_STARTED}: setting", shown, stored)


def _start(person):
    """Click Run, check what was started, and return its id."""
    problem = person.screen.query.get("problem", "")
    with person.starting("runs") as new:
        person.click("Run")
    [run] = new
    form = ClickedForm(person.tab)
    for name, text in person.filled.items():
        person.compare("the form at the click has what was typed", form.fields.get(name, text), text)
    _compare_plan(person, form.fields, run, number(form.fields["budget"]))
    person.compare(f"{_STARTED}: name", form.fields["title"].strip(), person.files.meta(run, "name", ""))
    person.compare(f"{_STARTED}: problem", form.card[1] or form.card[0], person.files.meta(run, "layout")["name"])
    if problem.startswith("own:"):
        saved = formulas_of(person.files.problem(problem.removeprefix("own:")))
        person.compare(f"{_STARTED}: formulas", saved, formulas_of(person.files.meta(run, "origin")["spec"]))
    person.filled.pop("title", None)
    return run


def _wait_for_the_end(person, run):
    person.wait_for("the run to end", lambda: person.files.meta(run, "status")["state"] in ("finished", "stopped"))
    person.see(do="run")


@move("solve", weight=5, tiring=0.5, name="budget")
def type_into_the_form(person):
    match person.random.choice(["budget", "seed", "seconds", "title"]):
        case "budget":
            _type_budget(person)
        case "seed":
            person.fill("seed", person.spell(person.random.randint(1, 99)))
        case "seconds":
            person.fill("seconds", person.random.choice(["", "90", "1e3", "45.5"]))
        case "title":
            person.fill("title", person.words())


@move("solve", name="solver")
def pick_a_solver(person):
    solver = person.random.choice(_SOLVERS)
    person.doings.append(solver)
    person.tab.pick("Solver", solver)
    person.filled = {name: text for name, text in person.filled.items() if name not in _SETTINGS}
    person.filled["solver"] = solver


@move("solve", weight=5, name="solver", when=lambda person: person.screen.first(name="solver").value in _SOLVERS[1:])
def type_a_setting(person):
    solver = person.screen.first(name="solver").value
    [name] = [name for name in _SETTINGS if name.startswith(f"{solver}.")]
    person.tab.unfold("Solver settings")
    person.fill(name, person.random.choice(_SETTINGS[name]))


@move("solve", weight=1.5, tag="a", label="Choose another")
def open_the_gallery(person):
    person.follow(person.screen.first(tag="a", label="Choose another"))


@move("solve", weight=3, name="budget")
def open_the_editor(person):
    person.follow(person.screen.first(tag="a", label="Edit") or person.screen.first(tag="a", label="Write"))


@move("solve", weight=8, tiring=1.5, when=_can_run, do="run")
def run(person):
    person.tab.switch("Full speed")
    _type_budget(person)
    if person.maybe():
        type_into_the_form(person)
    _wait_for_the_end(person, _start(person))


@move("solve", weight=1, when=_can_run, do="run")
def run_with_a_mistyped_budget(person):
    text = person.random.choice(["4o", "-5", "2.5", "many"])
    person.fill("budget", text)
    person.click("Run")
    person.wait_for("the refusal", lambda: person.look().warns(text))
    person.tally["a mistyped form is refused"] += 1
    _type_budget(person)


@move("solve", weight=1, tiring=2, when=_can_run, do="run")
def run_pause_and_stop(person):
    person.tab.switch("Slow enough to watch")
    person.fill("budget", "1e2")
    run = _start(person)
    if person.maybe():
        person.click("Pause")
        person.see(do="resume")
        person.compare("the run is steered as shown", True, person.files.meta(run, "control")["pause"])
    person.click("Stop")
    _wait_for_the_end(person, run)
    person.compare("the run is steered as shown", "stopped", person.files.meta(run, "status")["state"])


@move("solve", when=_can_run, do="continue")
def continue_with_changes(person):
    run = person.screen.run
    spent = person.files.evaluations(run)
    plans = person.files.meta(run, "plans")
    person.tab.switch("Full speed")
    person.fill("seed", str(person.random.randint(100, 999)))
    _type_budget(person)
    person.click(person.screen.first(do="continue"))
    fields = ClickedForm(person.tab).fields
    person.wait_for("the run to go on", lambda: person.files.meta(run, "plans") != plans)
    person.tab.settle()
    budget = number(fields["budget"])
    _compare_plan(person, fields, run, budget if budget > spent else spent + budget)
    person.tally["a continued run is what the form showed"] += 1
    del person.filled["budget"]
    _wait_for_the_end(person, run)


@move("solve", do="list", when=lambda person: "front" in person.tab.plots())
def brush(person):
    tab = person.tab
    tab.drag(tab.pixel("front", 0.02, person.random.uniform(0.02, 0.4)), tab.pixel("front", 0.9, 0.98))


@move("solve", weight=1.5, do="list")
def list_the_front(person):
    person.click("List all")


@move("solve", weight=6, do="choose")
def choose(person):
    button = person.random.choice(person.screen.all(do="choose")[:5])
    person.click(button)
    person.expect_choice(int(button.key))
