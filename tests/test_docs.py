import re
import shlex
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
from paretoscope.problems import get_problem, limits, load_problem
from paretoscope.solvers import Campaign, minimize, registry

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks_run_and_links_lead_somewhere(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[#)]", text):
        assert (page.parent / link).exists(), link
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, {"__name__": "manual"})
        elif language == "toml":
            (tmp_path / "block.toml").write_text(code, "utf-8")
            problem = load_problem(tmp_path / "block.toml")
            by_hand = "[measured]" in code
            assert len(Campaign(problem).ask(3) if by_hand else minimize(problem, max_evaluations=150).f)
            for name in re.findall(r"^# (\S+\.toml)$", code, re.MULTILINE):
                (tmp_path / name).write_text(code, "utf-8")
        elif language == "csv":
            (tmp_path / "results.csv").write_text(code, "utf-8")
        elif language == "sh":
            for line in code.splitlines():
                if line.startswith("paretoscope "):
                    cli(*shlex.split(line)[1:])


def test_the_manual_lists_every_limit():
    listed = re.findall(r"\| ([\d,]+) \|", (ROOT / "docs/hosting.md").read_text("utf-8"))
    assert listed == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]


def test_a_users_solver_runs_from_its_file_and_in_a_study(cli, examples):
    file = examples / "random_walk.py"
    assert file.read_text().split("\n", 2)[2] in (ROOT / "docs/architecture.md").read_text("utf-8")
    assert (
        len(cli("run", "BNH", "--solver", file, "--set", "step=0.2", "--max-evaluations", 200).stdout.splitlines()) > 20
    )
    assert (
        "random-walk" in cli("compare", "--problems", "BNH", "--solvers", f"dms,{file}", "--max-evaluations", 50).stdout
    )


def test_a_users_solver_comes_from_an_entry_point(examples, monkeypatch):
    monkeypatch.syspath_prepend(examples)
    monkeypatch.setattr(registry, "_solvers", dict(registry._solvers))
    monkeypatch.setattr(registry, "entry_points", lambda group: [EntryPoint("walk", "random_walk:RandomWalk", group)])
    registry._load_plugins.cache_clear()
    assert minimize(get_problem("BNH"), "random-walk", max_evaluations=50).evaluations == 50
