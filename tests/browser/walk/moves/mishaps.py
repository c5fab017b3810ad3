"""What befalls a page: reloads, Back, other tabs, a slow browser, and a slow or killed server."""

from urllib.parse import urlsplit

from ..checks import check_all
from ..person import Brake
from . import compare, decide, editor, experiments, runs, solve
from .move import move

#: The moves that end with the cursor in a field: of what belongs in a file, and of a form.
_ENTERING = (experiments.type_a_result, editor.type_into_the_draft, decide.type_a_note, runs.type_a_name)
_FILLING = (solve.type_into_the_form, compare.type_into_the_form)
_SLOW_STEPS = 4


def _typing(person, moves=_ENTERING + _FILLING):
    """The move among these that is possible now, or None."""
    return next((each for each in moves if each.is_possible(person)), None)


def _entering(person):
    return _typing(person, _ENTERING)


def _is_at_full_speed(person):
    return not person.is_slowed


def _close(tab):
    with tab.page.expect_event("close"):
        tab.page.close(run_before_unload=True)


def _forget_the_side_forms(person):
    """Decide opens on its advice, and the forms beside an option begin afresh."""
    if person.screen.page == "decide":
        person.filled.clear()


def _open_beside(person):
    """Open the address on show in a second tab, and return the first."""
    first = person.tab
    person.press("Tab")
    first.settle()
    person.filled.clear()
    person.open_tab(f"?{urlsplit(first.page.url).query}")
    person.screen = check_all(person)
    return first


def _turn_to(person, tab):
    person.tab = tab
    tab.page.bring_to_front()


@move(weight=0.2)
def reload(person):
    _forget_the_side_forms(person)
    person.tab.reload()


@move(weight=0.7, when=_typing)
def reload_after_typing(person):
    _typing(person)(person)
    reload(person)


def _has_history(person):
    return person.tab.page.evaluate("globalThis.navigation?.canGoBack")


@move(weight=1, tiring=0.5, when=_has_history)
def back_and_perhaps_forward(person):
    if (typing := _entering(person)) and person.maybe():
        typing(person)
    person.filled.clear()
    page = person.tab.page
    page.go_back()
    if person.maybe():
        person.doings.append("forward")
        page.go_forward()
    person.tab.ready()


@move(weight=0.6, tiring=2, when=_entering)
def close_the_tab_after_typing(person):
    person.end_slowdown()
    _entering(person)(person)
    _close(person.tab)
    person.filled.clear()
    person.open_tab()


@move(weight=0.4, tiring=2, when=_entering)
def type_in_two_tabs(person):
    first = _open_beside(person)
    second = person.tab
    typing = person.wait_for("the same page", lambda: _entering(person))
    for tab in (second, first):
        _turn_to(person, tab)
        # Typing over a result that this tab has not shown yet is refused.
        check_all(person)
        typing(person)
        person.press("Tab")
        tab.settle()
    _turn_to(person, second)
    check_all(person)
    _close(second)
    _turn_to(person, first)


@move("decide", weight=1.5, tiring=2, when=lambda person: len(decide.options(person.screen)) > 1)
def pin_in_two_tabs(person):
    """Each tab pins or unpins another option, before it has heard of the other tab's."""
    first = _open_beside(person)
    second = person.tab
    rows = person.random.sample(decide.options(person.screen), 2)
    buttons = {}
    for tab, row in zip((first, second), rows, strict=True):
        _turn_to(person, tab)
        buttons[tab] = decide.look_at(person, row)
    for tab, button in buttons.items():
        _turn_to(person, tab)
        decide.toggle_pin(person, button)
    check_all(person)
    _close(second)
    _turn_to(person, first)


@move(weight=0.3, when=lambda person: _is_at_full_speed(person) and _is_chromium(person))
def slow_the_browser(person):
    page = person.tab.page
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setCPUThrottlingRate", {"rate": 3})
    person.slow_down(_SLOW_STEPS, lambda: session.send("Emulation.setCPUThrottlingRate", {"rate": 1}))


def _is_chromium(person):
    return person.tab.page.context.browser.browser_type.name == "chromium"


@move(weight=0.3, when=_is_at_full_speed)
def slow_the_server(person):
    person.slow_down(_SLOW_STEPS, Brake(person.server.process).release)


@move(weight=0.5, tiring=3, when=_typing)
def kill_the_server(person):
    """Type before and during the outage. Then wait until the page comes back by itself."""
    person.end_slowdown()
    tab = person.tab
    typing = _typing(person)
    typing(person)
    tab.outage = True
    tab.page.evaluate("globalThis.isFromBeforeTheOutage = true")
    person.server.kill()
    person.screen = person.look()
    typing(person)
    if person.maybe():
        person.press("Tab")
    person.wait_for("the news of the outage", lambda: person.look().warns("connection to Paretoscope is lost"))
    _forget_the_side_forms(person)
    check_all(person)
    person.tally["in an outage, what is not in the file looks unsaved"] += 1
    person.restart_server()
    tab.page.wait_for_function("!globalThis.isFromBeforeTheOutage")
    tab.ready()
    tab.outage = False
