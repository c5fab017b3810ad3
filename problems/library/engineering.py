"""Design problems of the RE suite, with named variables and units."""

from math import sqrt
from typing import Any

from ..loading import problem_from_spec
from .entry import LibraryEntry

_SOURCE = "Tanabe and Ishibuchi, Applied Soft Computing 89, 2020"


def _entry(
    name: str,
    difficulty: str,
    variables: list[tuple[str, float, float, str]],
    objectives: dict[str, tuple[str, str]],
    constraints: dict[str, tuple[str, str]] | None = None,
    **definitions: Any,
) -> LibraryEntry:
    """Each objective and constraint is a formula and a unit."""
    spec = {
        "variables": {key: {"min": lower, "max": upper, "unit": unit} for key, lower, upper, unit in variables},
        "definitions": definitions,
        **{
            section: {key: {"formula": text, "unit": unit} for key, (text, unit) in table.items()}
            for section, table in (("minimize", objectives), ("constraints", constraints or {}))
        },
    }
    tags = "engineering constrained" if constraints else "engineering"
    return LibraryEntry(
        name, lambda n, m: problem_from_spec(spec), len(variables), len(objectives), difficulty, _SOURCE, tags
    )


def _given(value: float, unit: str) -> dict[str, Any]:
    return {"formula": value, "unit": unit}


def _total_violation(constraints: dict[str, tuple[str, str]]) -> tuple[str, str]:
    return " + ".join(f"max(0, {text.replace('<=', '-')})" for text, _ in constraints.values()), ""


# fmt: off
_CAR = [("pillar", 0.5, 1.5, "mm"), ("brace", 0.45, 1.35, "mm"), ("floor_side", 0.5, 1.5, "mm"),
        ("cross_member", 0.5, 1.5, "mm"), ("door_beam", 0.875, 2.625, "mm"), ("belt_line", 0.4, 1.2, "mm"),
        ("roof_rail", 0.4, 1.2, "mm")]
_CAR_GOALS = {
    "weight": ("1.98 + 4.9 * pillar + 6.67 * brace + 6.98 * floor_side + 4.01 * cross_member + 1.78 * door_beam"
               " + 0.00001 * belt_line + 2.73 * roof_rail", "kg"),
    "pubic_force": ("4.72 - 0.5 * cross_member - 0.19 * brace * floor_side", "kN"),
    "velocity": ("(v_pillar + v_door) / 2", "m/s"),
}
_CAR_SPEEDS: dict[str, Any] = {"v_pillar": "10.58 - 0.674 * pillar * brace - 0.67275 * brace",
               "v_door": "16.45 - 0.489 * floor_side * roof_rail - 0.843 * door_beam * belt_line"}
_CAR_LIMITS = {
    "abdomen_load": ("1.16 - 0.3717 * brace * cross_member - 0.0092928 * floor_side <= 1", "kN"),
    "upper_chest": ("0.261 - 0.0159 * pillar * brace - 0.06486 * pillar - 0.019 * brace * roof_rail"
                    " + 0.0144 * floor_side * door_beam + 0.0154464 * belt_line <= 0.32", "m/s"),
    "middle_chest": ("0.214 + 0.00817 * door_beam - 0.0587118 * pillar + 0.03099 * brace * belt_line"
                     " - 0.018 * brace * roof_rail + 0.030408 * floor_side - 0.00364 * door_beam * belt_line"
                     " - 0.018 * brace^2 <= 0.32", "m/s"),
    "lower_chest": ("0.74 - 0.61 * brace - 0.031296 * floor_side - 0.031872 * roof_rail + 0.227 * brace^2 <= 0.32",
                    "m/s"),
    "upper_rib": ("28.98 + 3.818 * floor_side - 4.2 * pillar * brace + 1.27296 * belt_line - 2.68065 * roof_rail"
                  " <= 32", "mm"),
    "middle_rib": ("35.31728 + 2.95 * floor_side - 5.057 * pillar * brace - 3.795 * brace - 3.4431 * roof_rail <= 32",
                   "mm"),
    "lower_rib": ("46.36 - 9.9 * brace - 4.4505 * pillar <= 32", "mm"),
    "pubic_limit": ("pubic_force <= 4", "kN"),
    "pillar_speed": ("v_pillar <= 9.9", "m/s"),
    "door_speed": ("v_door <= 15.7", "m/s"),
}
_FLOOD_LIMITS = {
    text: (text, "") for text in (
        "0.00139 / capacity + 4.94 * overflow - 0.08 <= 1",
        "0.000306 / capacity + 1.082 * overflow - 0.0986 <= 1",
        "12.307 / capacity + 49408.24 * overflow + 4051.02 <= 50000",
        "2.098 / capacity + 8046.33 * overflow - 696.71 <= 16000",
        "2.138 / capacity + 7883.39 * overflow - 705.04 <= 10000",
        "0.417 * capacity + 1721.26 * overflow - 136.54 <= 2000",
        "0.164 / capacity + 631.13 * overflow - 54.48 <= 550")
}

ENTRIES = [
    _entry("CRE22", "Welded beam: cost against deflection, under limits on stress and buckling.",
           [("weld_size", 0.125, 5, "in"), ("weld_length", 0.1, 10, "in"), ("height", 0.1, 10, "in"),
            ("width", 0.125, 5, "in")],
           {"cost": ("1.10471 * weld_size^2 * weld_length + 0.04811 * height * width * (L + weld_length)", "$"),
            "deflection": ("4 * P * L^3 / (E * width * height^3)", "in")},
           {"shear": ("sqrt(τ1^2 + τ1 * τ2 * weld_length / R + τ2^2) <= 13600", "psi"),
            "bending": ("6 * P * L / (width * height^2) <= 30000", "psi"),
            "weld_fits": ("weld_size <= width", "in"),
            "buckling": ("4.013 * E * height * width^3 / (6 * L^2) * (1 - height / (2 * L) * sqrt(E / (4 * G))) >= P",
                         "lb")},
           P=_given(6000, "lb"), L=_given(14, "in"), E=_given(30e6, "psi"), G=_given(12e6, "psi"),
           R="hypot(weld_length, weld_size + height) / 2",
           J="2 * sqrt(2) * weld_size * weld_length * (weld_length^2 / 12 + (weld_size + height)^2 / 4)",
           τ1="P / (sqrt(2) * weld_size * weld_length)", τ2="P * (L + weld_length / 2) * R / J"),
    _entry("CRE21", "Two-bar truss: the feasible designs fill a tiny corner, and the stresses have no ceiling.",
           [("area1", 1e-5, 100, "m²"), ("area2", 1e-5, 100, "m²"), ("depth", 1, 3, "m")],
           {"volume": ("area1 * sqrt(16 + depth^2) + area2 * sqrt(1 + depth^2)", "m³"),
            "stress": ("20 * sqrt(16 + depth^2) / (area1 * depth)", "kPa")},
           {"volume_limit": ("volume <= 0.1", "m³"), "stress1_limit": ("stress <= 1e5", "kPa"),
            "stress2_limit": ("80 * sqrt(1 + depth^2) / (area2 * depth) <= 1e5", "kPa")}),
    _entry("CRE23", "Disc brake: mass against stopping time; the radii can cross.",
           [("inner_radius", 55, 80, "mm"), ("outer_radius", 75, 110, "mm"), ("force", 1000, 3000, "N"),
            ("surfaces", 11, 20, "")],
           {"mass": ("4.9e-5 * squares * (surfaces - 1)", "kg"),
            "stopping_time": ("9.82e6 * squares / (force * surfaces * cubes)", "s")},
           {"ring_width": ("outer_radius - inner_radius >= 20", "mm"),
            "pressure": ("force / (3.14 * squares) <= 0.4", "MPa"),
            "temperature": ("2.22e-3 * force * cubes / squares^2 <= 1", ""),
            "torque": ("2.66e-2 * force * surfaces * cubes / squares >= 900", "")},
           squares="outer_radius^2 - inner_radius^2", cubes="outer_radius^3 - inner_radius^3"),
    _entry("CRE31", "Car side impact: seven sheet thicknesses under ten safety limits.",
           _CAR, _CAR_GOALS, _CAR_LIMITS, **_CAR_SPEEDS),
    _entry("RE21", "Four-bar truss: the objectives differ by five orders of magnitude.",
           [("area1", 1, 3, "cm²"), ("area2", sqrt(2), 3, "cm²"), ("area3", sqrt(2), 3, "cm²"), ("area4", 1, 3, "cm²")],
           {"volume": ("L * (2 * area1 + sqrt(2) * area2 + sqrt(area3) + area4)", "cm³"),
            "displacement": ("2 * F * L / E * (1 / area1 + sqrt(2) / area2 - sqrt(2) / area3 + 1 / area4)", "cm")},
           F=10, E=2e5, L=200),
    _entry("RE34", "Vehicle crashworthiness: five thicknesses, and a front in pieces.",
           [(f"t{k}", 1, 3, "mm") for k in range(1, 6)],
           {"mass": ("1640.2823 + 2.3573285 * t1 + 2.3220035 * t2 + 4.5688768 * t3 + 7.7213633 * t4 + 4.4559504 * t5",
                     "kg"),
            "deceleration": ("6.5856 + t1 * (1.15 - 0.1106 * t1 - 0.3695 * t4 + 0.0861 * t5)"
                             " + t2 * (0.3628 * t4 - 1.0427) + t3 * (0.9738 - 0.3437 * t3)"
                             " + t4 * (0.8364 + 0.1764 * t4)", "m/s"),
            "intrusion": ("-0.0551 + t1 * (0.0181 - 0.0073 * t2) + t2 * (0.1024 - 0.0241 * t2 + 0.024 * t3"
                          " - 0.0118 * t4) + t3 * (0.0421 - 0.0204 * t4 - 0.008 * t5) + 0.0109 * t4^2", "m")}),
    _entry("RE37", "Rocket injector: response surfaces, all scaled to about 0 to 1, with an irregular front.",
           [(name, 0, 1, "scaled") for name in ("angle", "h_area", "o_area", "tip")],
           {"face_temperature": ("0.692 + angle * (0.477 - 0.167 * angle - 0.0129 * h_area - 0.0634 * o_area"
                                 " - 0.0521 * tip) + h_area * (0.0796 * h_area - 0.687 - 0.0257 * o_area"
                                 " + 0.00156 * tip) + o_area * (0.0877 * o_area - 0.08 + 0.00198 * tip)"
                                 " + tip * (0.0184 * tip - 0.065)", "scaled"),
            "combustion_length": ("0.153 + angle * (0.175 * angle - 0.322 + 0.0185 * h_area - 0.251 * o_area"
                                  " + 0.0134 * tip) + h_area * (0.396 - 0.0701 * h_area + 0.179 * o_area"
                                  " + 0.0296 * tip) + o_area * (0.424 + 0.015 * o_area + 0.0752 * tip)"
                                  " + tip * (0.0226 + 0.0192 * tip)", "scaled"),
            "tip_temperature": ("0.37 + angle * (0.0141 * h_area - 0.205 - 0.135 * angle + 0.208 * o_area"
                                " + 0.353 * tip + angle * (0.202 * h_area - 0.281 * o_area) - 0.342 * h_area^2"
                                " - 0.184 * tip^2 - 0.281 * h_area * o_area) + h_area * (0.0307 + 0.0998 * h_area"
                                " - 0.0301 * o_area - 0.245 * h_area * o_area + 0.281 * o_area^2)"
                                " + o_area * (0.108 - 0.226 * o_area - 0.0497 * tip) + tip * (1.019 - 0.423 * tip)",
                                "scaled")}),
    _entry("RE41", "Car side impact, with the total violation of its ten limits as a fourth objective.",
           _CAR, {**_CAR_GOALS, "violation": _total_violation(_CAR_LIMITS)}, **_CAR_SPEEDS),
    _entry("RE61", "Storm drainage planning: six objectives on very different scales.",
           [("storage", 0.01, 0.45, "basin·in"), ("treatment", 0.01, 0.1, "basin·in/h"),
            ("overflow", 0.01, 0.1, "basin·in/h")],
           {"network_cost": ("106780.37 * (treatment + overflow) + 61704.67", "$"),
            "storage_cost": ("3000 * storage", "$"),
            "treatment_cost": ("305700 * 2289 * treatment / (0.06 * 2289)^0.65", "$"),
            "flood_damage": ("250 * 2289 * exp(2.74 - 39.75 * treatment + 9.9 * overflow)", "$"),
            "economic_loss": ("25 * (1.39 / capacity + 4940 * overflow - 80)", "$"),
            "violation": _total_violation(_FLOOD_LIMITS)},
           capacity="storage * treatment"),
]
# fmt: on
