"""Solving Pyomo flowsheets. Importing this registers the in-process Ipopt as ``casadi_ipopt``."""

from fumarole.solver.arcs import connect
from fumarole.solver.checks import Checks
from fumarole.solver.guesses import Guesses
from fumarole.solver.ipopt import CasadiIpopt
from fumarole.solver.session import optimize
from fumarole.solver.variables import variable

__all__ = ["CasadiIpopt", "Checks", "Guesses", "connect", "optimize", "variable"]
