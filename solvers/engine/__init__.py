"""Run a solver: answer its requests, pay for evaluations, and call the model."""
