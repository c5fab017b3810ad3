"""Studies: many solvers on many problems."""
