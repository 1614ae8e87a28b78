"""Ctrl-C and a script's alarm, in Python and on the command line."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pyomo.environ as pyo
import pytest

import fumarole
from fumarole.interrupts import checkpoint, deferring_interrupts, interruptible
from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.studies import sweep
from fumarole.units.common.plant_totals import Totals
from fumarole.units.exchange.profile import Profile
from support import brine, case

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
BINARY = case(brine(150), "binary")


class Alarm(ValueError):
    """Of a type that fumarole's own code catches in places."""


@pytest.fixture
def alarm():
    def ring(*_):
        raise Alarm

    before = signal.signal(signal.SIGALRM, ring)
    yield ring
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, before)


def signal_in(monkeypatch, owner, name, number=signal.SIGINT, call=1):
    """Sends the signal at the start of one call. Returns a list with an item for each call."""
    own, calls = getattr(owner, name), []

    def signalling(*given, **options):
        calls.append(None)
        if len(calls) == call:
            signal.raise_signal(number)
        return own(*given, **options)

    monkeypatch.setattr(owner, name, signalling)
    return calls


def test_an_interrupt_that_is_swallowed_is_raised_again():
    def work():
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        for _ in range(2000):
            time.sleep(0.01)
        steps.append("went on")

    steps = []
    with pytest.raises(KeyboardInterrupt), interruptible():
        work()
    assert (steps, signal.getsignal(signal.SIGINT)) == ([], signal.default_int_handler)


def test_a_deferred_interrupt_waits_for_a_checkpoint_and_lets_the_clearing_up_finish():
    def work():
        try:
            signal.raise_signal(signal.SIGINT)
            steps.append("changed")
            checkpoint()
            steps.append("went on")
        finally:
            with interruptible():
                time.sleep(0.7)  # past the time at which a swallowed one is raised again
            steps.append("cleared up")

    steps = []
    with pytest.raises(KeyboardInterrupt), deferring_interrupts():
        work()
    assert steps == ["changed", "cleared up"]


def test_a_handler_that_raises_nothing_is_called_once_and_stops_nothing(monkeypatch, alarm):
    rung = []
    signal.signal(signal.SIGALRM, lambda number, _: rung.append(number))
    signal_in(monkeypatch, CasadiIpopt, "run", signal.SIGALRM)
    assert (fumarole.run(BINARY).status, rung) == ("optimal", [signal.SIGALRM])


def test_an_alarm_inside_ipopt_comes_out_as_itself_and_in_silence(alarm, capfd):
    m, solver = pyo.ConcreteModel(), pyo.SolverFactory("casadi_ipopt")
    m.x = pyo.Var(range(2000), initialize=-1.2)  # Rosenbrock's chain, which takes thousands of iterations
    m.cost = pyo.Objective(expr=sum(100 * (m.x[k + 1] - m.x[k] ** 2) ** 2 + (1 - m.x[k]) ** 2 for k in range(1999)))
    solver.solve(m, options={"max_iter": 0})
    capfd.readouterr()
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(Alarm):
        solver.solve(m)
    assert (capfd.readouterr(), signal.getsignal(signal.SIGALRM), m.x[0].value) == (("", ""), alarm, -1.2)


@pytest.mark.parametrize(("owner", "name"), [(CasadiIpopt, "run"), (Profile, "__init__")])
def test_a_case_solves_rightly_after_an_interrupt(owner, name, monkeypatch):
    expected, loaded = fumarole.run(BINARY)["lcoe"], fumarole.load(BINARY)
    calls = signal_in(monkeypatch, owner, name)
    with pytest.raises(KeyboardInterrupt):
        loaded.solve()
    assert len(calls) == 1
    assert loaded.solve()["lcoe"] == pytest.approx(expected, rel=1e-6)


def test_an_interrupt_while_a_case_is_relaxed_leaves_its_limits_in_force(monkeypatch):
    loaded = fumarole.load(BINARY, {"limits.net_power": {"min": "90 MW"}})
    signal_in(monkeypatch, Totals, "check_output")
    with pytest.raises(KeyboardInterrupt):
        loaded.solve()
    with pytest.raises(fumarole.SolveError, match="net_power"):
        fumarole.optimize(loaded.model, minimize="lcoe")


def test_an_alarm_is_not_kept_as_a_failed_point(alarm, monkeypatch, tmp_path):
    signal_in(monkeypatch, CasadiIpopt, "run", signal.SIGALRM)
    with pytest.raises(Alarm):
        sweep(BINARY, {"resource.flow": ["90 kg/s", "99 kg/s"]}, out=tmp_path / "t.csv", progress=False)
    assert '"failed"' not in (tmp_path / "t.csv.journal").read_text()


def test_a_case_is_solved_in_another_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(fumarole.run, BINARY).result().status == "optimal"


@pytest.mark.parametrize("module", ["click", "pyomo.core", "casadi"])
def test_ctrl_c_during_an_import_that_swallows_it_ends_the_command_with_130(module):
    script = f"""
import contextlib, runpy, signal, sys

class Hook:
    def find_spec(self, name, *_):
        if name == {module!r}:
            with contextlib.suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Hook())
runpy.run_module("fumarole")
"""
    ran = subprocess.run([sys.executable, "-c", script, "run", "binary"], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr) == (130, "", "Interrupted.\n")


def test_a_case_solves_after_an_interrupt_during_its_imports():
    script = """
import signal, sys
import fumarole.examples

class Hook:
    def find_spec(self, name, *_):
        if name == "pyomo.common.factory":
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
case = fumarole.load(fumarole.examples.path("back_pressure"))
sys.meta_path.insert(0, Hook())
try:
    case.solve()
except KeyboardInterrupt:
    print("idaes" in sys.modules, case.solve().status)
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("False optimal\n", "")


def test_ctrl_c_ends_a_sweep_and_its_workers_in_one_line(tmp_path):
    command = [
        sys.executable,
        "-m",
        "fumarole",
        "sweep",
        "back_pressure",
        "--out",
        tmp_path / "t.csv",
        "--workers",
        "1",
    ]
    command += ["--vary", "plant.turbine_efficiency", "0.7", "0.9", "90000"]
    study = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while not (tmp_path / "t.csv").exists() and study.poll() is None:
        time.sleep(0.01)
    os.killpg(study.pid, signal.SIGINT)  # as a terminal does
    try:
        printed = study.communicate(timeout=120)[1]
    except subprocess.TimeoutExpired:
        os.killpg(study.pid, signal.SIGKILL)
        raise
    assert (printed, study.returncode) == ("Interrupted. Repeat the command to resume.\n", 130)
