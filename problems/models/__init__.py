"""The ways to compute a problem's values: functions, formulas, a program, pymoo, or measuring by hand."""
