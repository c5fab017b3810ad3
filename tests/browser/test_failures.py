import re

PROBLEM = """
[variables]
t = { min = 1, max = 5, integer = true }
[command]
run = ["{python}", "sim.py", "deck.inp"]
templates = ["deck.inp"]
outputs = ["mass"]
[minimize]
m = "mass"
s = "1 / mass"
"""
SIMULATOR = """
import sys
t = float(open(sys.argv[1]).read().split()[1])
print("mass =", t) if t < 5 else sys.exit("<b>no mesh</b>")
"""


def test_a_failure_shows_what_was_sent_and_the_end_of_the_log(new_tab, start_server, toml, tmp_path):
    toml(PROBLEM, sim_py=SIMULATOR, deck_inp="THICK {t:.3f}")
    tab = new_tab(start_server(tmp_path / "p.toml"))
    tab.open()
    tab.switch("Full speed")
    tab.pick("Solver", "dms")
    tab.click("Run")
    tab.page.get_by_role("button", name=re.compile(r"\d+ failed")).click()
    for text in ("t = 5", "deck.inp, line 1: THICK 5.000", "<b>no mesh</b>"):
        tab.shows(text)
    assert not tab.complaints
