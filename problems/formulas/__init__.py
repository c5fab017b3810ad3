"""The language of formulas: text in, NumPy functions out."""
