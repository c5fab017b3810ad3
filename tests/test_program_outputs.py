"""What programs print and write is read right, or refused."""

import csv
import io
import json
import subprocess
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError
from paretoscope.problems.errors import EvaluationError
from paretoscope.problems.models.program import log
from paretoscope.problems.models.program.outputs import OutputReader, rules_of
from paretoscope.problems.models.program.printed_numbers import Notation, reading
from paretoscope.problems.models.program.working_folder import Workplace

FLOATS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """The mass in a text, which is printed unless the rule has a file."""
    place = Workplace(tmp_path_factory.mktemp("place"))
    place.errors.touch()

    def read(text, encoding="utf-8", **rule):
        (place.work / rule["file"] if "file" in rule else place.printed).write_bytes(text.encode(encoding))
        return OutputReader(place, rules_of({"mass": rule, "stress": {}})).read("mass")

    return read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("mass [kg] = 6", 6),
        (" mass (kg): 6", 6),
        ("mass = 6, stress = 3", 6),
        ("stress = 3, mass = 6.", 6),
        ("stress=3 mass=6", 6),
        ("stress = 3 MPa mass = 6 kg", 6),
        ("stress [MPa] = 3 mass [kg] = 6", 6),
        ("mass = 0\nstress = 3, mass = 6", 6),
        ("step 1: mass = 5\nstep 2: mass = 6", 6),
        ("mass = 6\ntotal mass = 9\nmass (wet) = 8\nstress = 3 (at mass = 9)\nstress = 3 max mass = 9", 6),
        ("MASS = 6", 6),
        ("\x1b[32mmass\x1b[0m = 6", 6),
        ("10%\rmass = 6\r\n", 6),
        ("mass = 6kg", 6),
        ("mass = 6 +/- 0.1", 6),
        ("mass = 6 / s", 6),
        ("mass = −6", -6),
        ("mass = 1.0+100", 1e100),
        ("mass = 4.7k", 4700),
        ("mass = 10MEG", 1e7),
        ("mass = 4.7n", 4.7e-9),
    ],
)
def test_a_value_is_found_by_its_name(read, text, value):
    assert read(text).value == value


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"mass = {value}"
            for value in ("3 / 4", "3/4", "1 1/2", "3 * 4", "3 + 4i", "3+4j", "1,5", "1,234.5", "1.2.3")
        ),
        *(
            f"mass = {value}"
            for value in ("12:30", "5m", "5M", "4k7", "4.7 k", "10uF", "1e", "0x1F", "*****", "1.#INF")
        ),
        "total mass = 9",
        "stress = 3 max mass = 9",
        "wing: mass = 3\ntail: mass = 4",
        "mass (dry) = 3\nmass (wet) = 4",
    ],
)
def test_a_doubtful_value_is_refused(read, text):
    with pytest.raises(EvaluationError, match="'mass'"):
        read(text)


def test_the_file_can_say_what_a_suffix_or_a_comma_means(read):
    assert [read("mass = 5mV", suffix=suffix).value for suffix in ("spice", "unit")] == [0.005, 5]
    assert read("mass = 1,234", decimal=",").value == 1.234


@pytest.mark.parametrize(
    "text",
    [
        "Max stress 1\nMax stress 250 MPa at node 12",
        "  Max   stress (MPa) ........ 2.5D+02",
        "Max stress is 250.",
        "Max\u00a0stress => 250",
        "Max stress in the beam: 250",
        "Max stress --> 250",
        "Max stress\n----------\n  250 MPa",
        "Max stress,250,7",
        "Max stress = 250\nMax stresses: 3",
    ],
)
def test_the_number_after_a_text(read, text):
    assert read(text, after="Max stress").value == 250


@pytest.mark.parametrize(
    "text",
    [
        "Max stress = 1\nMax stress = failed",
        "Max stress at node 12: 250",
        "Max stress 12: 250",
        "Max stress at t = 0.5 is 250",
        "Max stress when v=30 failed!",
        "Max stress not found: 3",
        "Max stress - 250",
        "Max stress > 250",
        "Max stress (250 MPa) is above the limit: 200",
        "Mass  Max stress\n6  25",
        "Max stress:\nTime 3",
    ],
)
def test_no_other_number_is_taken_for_the_one_after_a_text(read, text):
    with pytest.raises(EvaluationError, match="'mass'"):
        read(text, after="Max stress")


def test_words_are_counted_across_lines(read):
    assert read("force: (1 2 3)\n\n 4 5", after="force", word=5).value == 5


@pytest.mark.parametrize(
    "text",
    [
        "t,mass [kg]\n1,5\n2,6.5\n\n",
        'Results\n"t",   "Mass [kg]"  ,\n2,  6.5 ,\n# done',
        "t;mass [kg]\r\ns;kg\r\n2,0;6,5\r\n;\r\n",
        "# mass in kg\n# t \tmass [kg]\n2\t6.5",
        "# t mass [kg] c\n --- --- ---\n 2 6.5 1",
        "| t | mass [kg] |\n|---|---|\n| 2 | 6.5 |",
        "mass [kg],t\n1,1\nt,mass [kg]\n2,6.5",
        "mass [kg]\n6.5",
    ],
)
@pytest.mark.parametrize("column", ["mass", "mass [kg]"])
def test_a_cell_of_the_last_row(read, text, column):
    assert read(text, file="r.csv", column=column).value == 6.5


@pytest.mark.parametrize(
    "text",
    [
        "t,mass\n",
        "t,mass\n1,5\n2,",
        "t,mass,c\n1,5,1\n2,6",
        "t,mass\n1,5\ndiverged",
        "t,mass\n2,6,5",
        "t;mass\n2;1,234",
        "mass,mass\n1,2",
        "t,weight\n1,2",
    ],
)
def test_a_doubtful_table_is_refused(read, text):
    with pytest.raises(EvaluationError, match=r"r\.csv|several columns"):
        read(text, file="r.csv")


def test_a_table_without_titles_and_one_among_other_output(read):
    assert read(" 1e3  -3\n 2e3  -6 \n", file="r.txt", column=2).value == -6
    assert read("Index  mass\n-----\n0\t5\n1\t6\n\nTotal time = 3", column="mass").value == 6


def test_values_in_json(read):
    text = json.dumps({"mass": 1, "parts": [{"mass": 2}, {"mass": "3 kg"}], "steps": [4, 5]}, indent=1)
    rules = [{}, {"key": "parts[0].mass"}, {"key": "parts.-1.mass"}, {"column": "steps"}]
    assert [read(text, file="r.json", **rule).value for rule in rules] == [1, 2, 3, 5]
    assert read('starting\n{"mass": 5}\n{"mass": 6}\ndone', key="mass").value == 6
    for key, message in {"steps": r"steps\[-1\]", "mas": "did you mean 'mass'"}.items():
        with pytest.raises(EvaluationError, match=message):
            read(text, file="r.json", key=key)


@pytest.mark.parametrize(
    "rule", [{"colum": "a"}, {"file": "../r.csv"}, {"after": ""}, {"after": "a", "column": "a"}, {"word": 2}, "a"]
)
def test_a_mistaken_rule_is_refused(rule):
    with pytest.raises(InputError, match=r"\[command.outputs\] mass"):
        rules_of({"mass": rule})


@given(FLOATS, st.sampled_from(["", ".17g", "+.16E", "30.17e"]), st.sampled_from(["", " kg", ", stress = 1", "%", ";"]))
def test_any_printed_number_comes_back(read, value, style, rest):
    text = f"mass = {value:{style}}{rest}"
    assert read(text).value == read(text, after="mass").value == value


@given(st.integers(1, 9999), st.sampled_from([("k", 3), ("Meg", 6), ("m", -3), ("U", -6), ("pF", -12)]))
def test_spice_suffixes_are_exact(digits, suffix):
    assert reading(f"{digits}{suffix[0]}", "", Notation("spice")).value == float(f"{digits}e{suffix[1]}")


@given(
    st.lists(st.tuples(FLOATS, FLOATS), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_written_table_comes_back_wherever_its_pieces_end(read, rows, delimiter, quoting, encoding):
    csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting).writerows([("t, s", "T [°C]"), *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(log, "_PIECE", 64)
        found = read(text.getvalue(), encoding, file="r.csv", column="T [°C]")
    assert found.value == rows[-1][1] and f"line {len(rows) + 1} of r.csv" in found.place


@given(
    st.text("mas =:,;.[]()\"'\n\t-e/1k#{}", max_size=40),
    st.sampled_from([{}, {"after": "mass"}, {"column": "mass"}, {"column": 2}, {"key": "mass"}, {"file": "r.csv"}]),
)
def test_any_text_gives_a_value_or_a_reason(read, text, rule):
    try:
        read("mass" + text, **rule)
    except EvaluationError as error:
        assert "'mass'" in str(error)


@pytest.mark.parametrize("rule", [{"after": "Total"}, {"file": "r.csv"}])
def test_a_long_file_does_not_sit_in_memory(tmp_path, rule):
    place = Workplace(tmp_path)
    with (place.work / rule["file"] if "file" in rule else place.printed).open("w") as file:
        file.writelines(["Total 6\nt,mass\n", *["1.00000000000000000000000000000000,6\n" * 10_000] * 80])
    tracemalloc.start()
    try:
        assert OutputReader(place, rules_of({"mass": rule})).read("mass").value == 6
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_running_a_program_needs_no_pandas():
    code = "import sys, paretoscope.solvers.engine.worker_processes; assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-P", "-c", code], check=True)


def test_a_text_that_begins_two_labels_is_refused(read):
    text = "Max stress = 250\nMax stress limit = 300\n"
    with pytest.raises(EvaluationError, match="more than one label"):
        read(text, after="Max stress")
    assert read(text, after="Max stress =").value == 250
