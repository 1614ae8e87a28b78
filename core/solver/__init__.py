"""Solving Pyomo flowsheets. Importing this registers the in-process Ipopt as ``casadi_ipopt``."""

from fumarole.solver.arcs import connect as connect
from fumarole.solver.checks import Checks
from fumarole.solver.guesses import Guesses
from fumarole.solver.session import optimize as optimize
from fumarole.solver.variables import variable

__all__ = ["Checks", "Guesses", "variable"]
