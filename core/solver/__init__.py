"""Solving Pyomo flowsheets. Importing this registers the in-process Ipopt as ``casadi_ipopt``."""

from fumarole.modelling.checks import Checks
from fumarole.modelling.connect import connect as connect
from fumarole.modelling.connect import disconnect as disconnect
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.variables import variable
from fumarole.solver.problem import Problem
from fumarole.solver.problem import optimize as optimize

__all__ = ["Checks", "Guesses", "Problem", "variable"]
