"""A model as a nonlinear program, and the solvers that run it."""
