"""The commands of design studies: ``sweep``, ``trade-off``, ``uncertainty``, ``screen`` and the like."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NotRequired, TypedDict, Unpack

import click

from fumarole import studies
from fumarole.app import plots
from fumarole.app.options import (
    case_path,
    check_out,
    json_option,
    scheduler_option,
    set_option,
    setting,
    solver_option,
    stated,
    tell,
    units_option,
    value_of,
    workers_option,
    working,
    wrote,
)
from fumarole.errors import InputError, SolveError
from fumarole.measures.systems import in_units

_changes = set_option("Change a key at every point, as in 'resource.flow=120 kg/s'.")
_plot = click.option("--plot", metavar="IMAGE", help="Draw it in this PNG, SVG or PDF file.")
_seed = click.option("--seed", type=int, help="The seed of the random numbers; 0 by default.")
_show = click.option("--show", multiple=True, metavar="KEY", help="A result to plot, in place of the objective.")


class _Options(TypedDict):
    """What ``_study`` and ``_show`` give a command."""

    case: str
    changes: dict[str, object]
    out: str | None
    overwrite: bool
    plot: str | None
    workers: int | None
    scheduler: str | None
    units: str
    solver: str | None
    as_json: bool
    show: NotRequired[Sequence[str]]


def _study(command: Callable[..., None]) -> Callable[..., None]:
    """The argument and the options that every study takes."""
    for decorate in (
        json_option,
        solver_option,
        units_option,
        scheduler_option,
        workers_option,
        _plot,
        click.option("--overwrite", is_flag=True, help="Start anew, in place of what is at --out."),
        click.option("--out", metavar="CSV", help="Write the table here. The same command resumes it."),
        _changes,
        click.argument("case"),
    ):
        command = decorate(command)
    return command


def _run(name: str, options: _Options, **own: object) -> None:
    """Run a study with the options that all share, and with its ``own`` arguments."""
    as_json, plot, units, out = options["as_json"], options["plot"], options["units"], options["out"]
    plots.check_image(plot)
    passed = {key: options.get(key) for key in ("changes", "out", "overwrite", "workers", "scheduler", "solver")}
    with working(resumes=out is not None):
        study = getattr(studies, name)(case_path(options["case"]), **stated(passed | own))
    tell(study, units, as_json)
    wrote(out, as_json=as_json)
    if study.solved.empty:
        raise (InputError if (study["status"] == "invalid").all() else SolveError)("No point has a design.")
    if plot is not None:
        plots.plot(study, out=plot, units=units, show=options.get("show", ()))
    wrote(plot, as_json=as_json)


def _once(pairs: Sequence[tuple[str, object]]) -> dict[str, object]:
    if repeated := [key for k, (key, _) in enumerate(pairs) if key in dict(pairs[:k])]:
        raise InputError(f"{repeated[0]} is given twice. Give each key once.")
    return dict(pairs)


def _listed(key: str, text: str) -> list[object]:
    values = value_of(text) if text.lstrip().startswith("[") else [value_of(part) for part in text.split(",")]
    if not isinstance(values, list) or None in values:
        raise InputError(f"--each {key} {text}: a value is empty. Put one comma between each two.")
    return values


@click.command()
@click.option(
    "--vary",
    type=(str, str, str, int),
    multiple=True,
    metavar="KEY FIRST LAST COUNT",
    help="Evenly spaced values of a key.",
)
@click.option("--each", type=(str, str), multiple=True, metavar="KEY A,B,...", help="Listed values, such as fluids.")
@click.option("--sites", metavar="FILE", help="A row for each site, with headers like 'resource.temperature [degC]'.")
@_study
@_show
def sweep(
    vary: Sequence[tuple[str, str, str, int]],
    each: Sequence[tuple[str, str]],
    sites: str | None,
    **options: Unpack[_Options],
) -> None:
    """Optimise CASE anew at every mix of the values, or as its [sweep] table says."""
    axes: list[tuple[str, object]] = [(key, _listed(key, text)) for key, text in each]
    axes += [
        (key, {"first": value_of(first), "last": value_of(last), "count": count}) for key, first, last, count in vary
    ]
    _run("sweep", options, vary=_once(axes), sites=sites)


@click.command("trade-off")
@click.option("--maximize", multiple=True, metavar="KEY", help="A result to raise, such as net_power.")
@click.option("--minimize", multiple=True, metavar="KEY", help="A result to lower, such as capital_cost.")
@click.option("--count", type=int, metavar="N", help="Points on the front; 12 by default.")
@click.option("--between", nargs=2, metavar="FIRST LAST", help="The range of the result that is listed first here.")
@_study
def trade_off(
    maximize: Sequence[str],
    minimize: Sequence[str],
    count: int | None,
    between: tuple[str, str] | None,
    **options: Unpack[_Options],
) -> None:
    """Find the designs of CASE that no other beats in both of two results."""
    _run("trade_off", options, maximize=maximize, minimize=minimize, count=count, between=between)


@click.command()
@click.option(
    "--input",
    "inputs",
    multiple=True,
    metavar="KEY=TABLE",
    help="""As in 'resource.flow={distribution="uniform", min="90 kg/s", ...}'.""",
)
@click.option("--samples", type=int, metavar="N", help="256 by default.")
@click.option("--method", metavar="NAME", help="latin_hypercube, the default, or sobol.")
@_seed
@click.option("--design", metavar="NAME", help="redesign for each sample, the default, or one fixed plant for all.")
@click.option("--indices/--no-indices", default=None, help="Find Sobol indices too.")
@_study
@_show
def uncertainty(
    inputs: Sequence[str],
    samples: int | None,
    method: str | None,
    seed: int | None,
    design: str | None,
    indices: bool | None,
    **options: Unpack[_Options],
) -> None:
    """Sample the inputs in the [uncertainty] table of CASE, for P10, P50 and P90."""
    given = _once([setting(text, "--input") for text in inputs])
    _run(
        "uncertainty", options, inputs=given, samples=samples, method=method, seed=seed, design=design, indices=indices
    )


@click.command()
@click.option("--plant", "plants", multiple=True, metavar="NAME", help="Such as double_flash, binary or supercritical.")
@click.option("--fluid", "fluids", multiple=True, metavar="NAME", help="A working fluid to try.")
@_study
@_show
def screen(plants: Sequence[str], fluids: Sequence[str], **options: Unpack[_Options]) -> None:
    """Rank kinds of plant and working fluids on the resource of CASE."""
    _run("screen", options, plants=plants, fluids=fluids)


@click.command()
@click.option("--starts", type=int, metavar="N", help="Beside the ordinary one; 8 by default.")
@_seed
@_study
def multistart(starts: int | None, seed: int | None, **options: Unpack[_Options]) -> None:
    """Look for other local optima of CASE."""
    _run("multistart", options, starts=starts, seed=seed)


@click.command()
@click.argument("case")
@set_option()
@click.option("--out", metavar="CSV", help="Write the table to this file.")
@_plot
@solver_option
@units_option
def sensitivity(
    case: str, changes: dict[str, object], out: str | None, plot: str | None, solver: str | None, units: str
) -> None:
    """Show how the optimum of CASE responds to every input, and what each limit costs."""
    from fumarole.flowsheets.api import load
    from fumarole.flowsheets.plans.field import is_plan
    from fumarole.io.result_text import printed_sensitivities
    from fumarole.studies.design.study import write_frame

    check_out(out, ".csv", case)
    plots.check_image(plot)
    if is_plan((loaded := load(case_path(case), changes)).given):
        raise InputError("A plan has a model for each plant, and no sensitivities of its own. Sweep its keys instead.")
    with working():
        result = loaded.solve(solver=solver)
    click.echo(printed_sensitivities(in_units(result, units)))
    if out is not None:
        write_frame(Path(out), result.sensitivity_table())
    if plot is not None:
        plots.plot(result, "sensitivities", plot, units=units)
    wrote(out, plot)


COMMANDS = [sweep, trade_off, sensitivity, uncertainty, screen, multistart]
