"""What forms and entries mean, without a browser."""

import asyncio
import random
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl

import pytest
from paretoscope.app.pages.decide.table_runs import keep
from paretoscope.app.pages.editor.draft import Typed, blank_row, draft_of
from paretoscope.app.pages.saved_entries import Entry
from paretoscope.app.pages.solve.setup import RunSetup
from paretoscope.app.pages.visit import Site, Visitor, address
from paretoscope.app.server.save_route import Inbox
from paretoscope.app.ui.fields import amount, whole_number
from paretoscope.app.ui.html_forms import Interactive
from paretoscope.app.ui.markup import isolated
from paretoscope.problems import InputError
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.runs.run import Run


@pytest.mark.parametrize("text", ["1000", "1e3", " 1,000 ", "1 000", "1_000", "1000.0"])
def test_a_thousand_can_be_typed_in_many_ways(text):
    assert whole_number("Evaluations", text, 1, 10**7) == 1000


@pytest.mark.parametrize("text", ["", "0", "-5", "1.5", "1,5", "1e99", "nan", "inf", "2l", "1,00", "1.000"])
def test_what_is_no_count_is_refused_by_its_label(text):
    with pytest.raises(InputError, match="“Evaluations” must be a whole number"):
        whole_number("Evaluations", text, 1, 10**7)


@pytest.mark.parametrize(("text", "value"), [("1,5", 1.5), ("0,001", 0.001), ("2.5e1", 25), ("3,600", 3600)])
def test_an_amount_may_have_a_decimal_comma(text, value):
    assert amount("Time limit", text) == value


@pytest.mark.parametrize("seed", range(20))
def test_any_set_up_comes_back_from_its_address(seed):
    draw = random.Random(seed)
    visitor = Visitor(Site(None), "")
    setup, again = RunSetup(visitor), RunSetup(visitor)
    setup.follow({"problem": draw.choice(["ZDT1", "DTLZ2-g3", "CRE22", "own:local-gone"])})
    texts = ["", "7", "1e3", "oops & more=", "0,5"]
    fields = {name: draw.choice(texts) for name in ("budget", "seconds", "seed", "workers", "title", "dms.min_step")}
    setup.take(fields | {"solver": "dms", "asynchronous": draw.random() < 0.5, "dms.as_published": draw.random() < 0.5})
    again.follow(dict(parse_qsl(address(**setup.query())[1:])))
    for name in set(setup.param) - {"name", "settings"}:
        assert str(getattr(again, name)).strip() == str(getattr(setup, name)), name
    assert {name: text.strip() for name, text in again.settings.items()} == setup.settings


def choices_in(text):
    row = blank_row("variables") | {"name": "v", "kind": "choices", "values": text}
    typed = Typed(draft_of({}) | {"variables": [row]}, {})
    return typed.unread[0].reason if typed.unread else list(typed.spec["variables"]["v"]["choices"])


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("steel,oak,pine", ["steel", "oak", "pine"]),
        ("mild steel, oak,", ["mild steel", "oak"]),
        ("N,N-dimethylformamide; water", ["N,N-dimethylformamide", "water"]),
        ("1:2, 1:4", ["1:2", "1:4"]),
        ("steel: density=7.85; oak: density = 0.7", ["steel", "oak"]),
        ("mild steel;", ["mild steel"]),
    ],
)
def test_choices_are_split_as_they_are_meant_and_come_back_as_they_were(text, choices):
    assert choices_in(text) == choices
    [row] = draft_of({"variables": {"v": {"choices": choices}}})["variables"]
    assert choices_in(row["values"]) == choices


@pytest.mark.parametrize("text", ["steel oak pine", "steel/oak", "steel,oak, pine", "a, a", "a: k=1, b: k=2"])
def test_choices_that_could_be_meant_otherwise_are_refused(text):
    assert isinstance(choices_in(text), str)


def test_a_message_that_comes_twice_is_carried_out_once():
    calls = []
    pane = Interactive({"go": lambda key, value: calls.append(key)})
    for message_id in (1, 1, 2):
        pane._handle_msg({"id": message_id, "do": "go", "key": str(message_id)})
    assert (calls, pane.answered) == (["1", "2"], [1, 2])


class Decider:
    """Hands in entries about a small table, as a browser would."""

    def __init__(self, owner=""):
        table = read_table(b"cost,mass\n" + b"".join(b"%d,%d\n" % (k, 9 - k) for k in range(9)))
        self.run = keep("t", table, dict.fromkeys(table.frame, "minimize"), None, owner, None)
        self.restart(owner)

    def restart(self, owner=""):
        self.visitor = Visitor(Site(None, hosted=bool(owner)), owner)
        self.inbox = Inbox(self.visitor.site)

    def send(self, *entries):
        target = f"{self.visitor.key}/decision/{self.run.path.stem}/{self.run.created}"
        replies = self.inbox.take(self.visitor, [Entry(each[0], target, *each[1:]) for each in entries])
        # The browser tests leave an event loop running in this thread.
        with ThreadPoolExecutor(1) as elsewhere:
            return [reply.mistake for reply in elsewhere.submit(asyncio.run, replies).result()]

    @property
    def stored(self):
        return Run(self.run.path).decision


def test_an_entry_that_is_sent_again_after_a_restart_does_not_undo_a_later_one():
    decider = Decider()
    assert decider.send(("a", "choose", "1"), ("b", "choose", "2"), ("a", "choose", "1")) == [""] * 3
    decider.restart()
    assert decider.send(("a", "choose", "1")) == [""]
    assert decider.stored == {"choice": 2}


def test_entries_change_only_their_own_part_and_a_mistake_holds_up_nothing():
    decider = Decider()
    mistakes = decider.send(
        ("a", "pin", "1"), ("b", "high", "0", "5"), ("c", "high", "1", "x"), ("d", "pin", "99"), ("e", "pin", "2")
    )
    assert [bool(mistake) for mistake in mistakes] == [False, False, True, True, False]
    decider.send(("f", "low", "1", "3"), ("g", "unpin", "1,7"))
    assert decider.stored == {"pins": [2], "limits": {"cost": [None, 5], "mass": [3, None]}}


def test_only_its_owner_can_change_a_decision():
    decider = Decider("ann")
    decider.restart("bob")
    assert "only its owner" in decider.send(("a", "choose", "1"))[0]
    assert decider.stored == {}


def test_right_to_left_names_are_isolated_in_text_and_nowhere_else():
    markup = '<p title="מחיר">מחיר כולל -3, משקל</p><textarea>משקל</textarea>'
    once = '<p title="מחיר"><bdi>מחיר כולל</bdi> -3, <bdi>משקל</bdi></p><textarea>משקל</textarea>'
    assert isolated(markup) == isolated(once) == once
