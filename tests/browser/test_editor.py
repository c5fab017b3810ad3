"""Write a problem in the editor, and load a changed file again."""

import pytest
from playwright.sync_api import expect

BRACKET = b"""
[constants]
span = 400
density = { steel = 7.85, alloy = 2.7 }
area = { formula = "b * h", unit = "mm2", show = true }
[variables]
b = { lower = 10, upper = "span / 8", step = 5 }
h = { lower = 20, upper = "4 * b" }
ribbed = { type = "bool" }
metal = ["steel", "alloy"]
[objectives]
mass = "minimize 0.001 density[metal] area"
sag = "minimize 4e6 / (b * pow(hh, 3)) * if(ribbed, 0.8, 1)"
[constraints]
ratio = "1 <= h / b < 3"
weld = "metal == 'steel' or not ribbed"
"""


def test_a_file_in_other_spellings_is_mended_in_the_form_and_solved(tab):
    tab.go("Solve")
    tab.follow(tab.link("write your own problem"))
    tab.upload("bracket.toml", BRACKET)
    tab.shows("Write 0.001 * density[metal] * area")
    tab.shows("unknown name 'hh'")
    tab.type(tab.field("Step").first, "-5")
    tab.shows("Mend the 3 marked rows")
    expect(tab.field("Step").first).to_have_attribute("aria-invalid", "true")
    tab.type(tab.field("Step").first, "10")
    tab.type(tab.field("Formula").nth(3), "0.001 * density[metal] * area")
    tab.type(tab.field("Formula").nth(4), "4e6 / (b * pow(h, 3)) * if(ribbed, 0.8, 1)")
    tab.shows("10 to 50 in steps of 10")
    expect(tab.page.locator("math mtext").filter(has_text="steel")).to_be_visible()
    tab.page.get_by_role("checkbox", name="Show").first.check()
    assert b'span = { formula = "400", show = true }' in tab.download("Download TOML")
    tab.click("Formula help")
    tab.shows("One limit or another")
    tab.page.keyboard.press("Escape")
    tab.follow("Save and solve")
    tab.type("Evaluations", "60")
    tab.switch("Full speed")
    tab.click("Run")
    tab.state_is("Finished")


def test_a_file_that_the_form_cannot_hold_has_all_its_mistakes_listed(tab):
    tab.go("Solve")
    tab.follow(tab.link("write your own problem"))
    tab.upload("bracket.toml", BRACKET.replace(b"minimize 4e6", b"4e6").replace(b"step", b"stpe"))
    tab.shows("line 7, [variables] b: unknown key 'stpe'")
    tab.shows("line 13, [objectives] sag: say which way is better")


@pytest.mark.parametrize("named", ["model.py", "model.toml"])
def test_a_changed_file_is_loaded_again(new_tab, start_server, tmp_path, named):
    (tmp_path / "model.py").write_text(
        "from paretoscope.problems import Problem\nfrom sizes import COUNT\n"
        "problem = Problem(lambda x: [x[0], 1 - x[0]], [(0, 1)] * COUNT)"
    )
    formulas = "[variables]\nx = {{ size = '{}', min = 0, max = 1 }}\n[minimize]\nf = 'sum(x)'\ng = '-x1'"
    file, text = ("sizes.py", "COUNT = {}") if named == "model.py" else (named, formulas)
    (tmp_path / file).write_text(text.format(2))
    tab = new_tab(start_server(tmp_path / named))
    tab.set_up(budget=30)
    tab.shows("2 variables")
    (tmp_path / file).write_text(text.format("many"))
    tab.click("Reload file")
    tab.shows("name 'many'")
    (tmp_path / file).write_text(text.format(3))
    tab.click("Reload file")
    tab.shows("has been loaded again")
    tab.shows("3 variables")
    (tmp_path / file).write_text(text.format(4))
    tab.click("Run")
    tab.state_is("Finished")
    tab.shows("4 variables")
