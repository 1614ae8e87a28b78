"""An optimum at every point of a grid, or for every site of a table."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Unpack

from fumarole.errors import InputError
from fumarole.studies.cases import AnySubject
from fumarole.studies.design.axes import axis_of, check_size, count_of
from fumarole.studies.design.batch import Batch, Options
from fumarole.studies.design.points import Points, Rows
from fumarole.studies.design.sites import read_sites
from fumarole.studies.design.study import Study
from fumarole.studies.design.subjects import flattened, subject_of

if TYPE_CHECKING:
    from fumarole.modelling.algebra import Term


def sweep(
    case: AnySubject,
    vary: Mapping[str, object] | None = None,
    *,
    sites: object = None,
    changes: Mapping[str, object] | None = None,
    minimize: "str | Term" = None,
    maximize: "str | Term" = None,
    solver: object = None,
    **options: Unpack[Options],
) -> Study:
    """Optimise anew at every mix of the values. With neither ``vary`` nor ``sites``, the case's ``[sweep]`` says.

    Args:
        case: A path, a dict or a ``Case``; or a model built by hand, or a function that builds one.
        vary: For each key, a list of values, or ``{"first": ..., "last": ..., "count": ...}``.
        sites: A CSV or xlsx file, or a pandas table, with headers such as ``resource.temperature [degC]``.
        changes: Keys to set at every point.
        minimize, maximize: The objective, if it is not the case's or the model's own.
        options: ``out``, ``overwrite``, ``workers``, ``scheduler`` and ``progress``.
    """
    subject = subject_of(case, changes, solver, minimize=minimize, maximize=maximize)
    batch = Batch("sweep", subject, options)
    stated: object = vary
    if not vary and sites is None:
        own = subject.table("sweep", ("vary", "sites"))
        stated, sites = own.get("vary"), own.get("sites")
        sites = subject.folder / sites if isinstance(sites, str) else sites
    vary = flattened(stated or {}, "vary", {"first", "last", "count"})
    if not vary and sites is None:
        raise InputError("Nothing is varied. Give --vary, --each or --sites, or a [sweep] table in the case.")
    check_size(math.prod(count_of(key, given) for key, given in vary.items()))
    rows, notes = (None, []) if sites is None else read_sites(sites, subject)
    groups = [] if rows is None else [rows]
    if key := next((axis.key for group in groups for axis in group.axes if axis.key in vary), None):
        raise InputError(f"{key} is both varied and a column of the sites. Choose one.")
    points = Points(*groups, *(Rows([axis_of(key, given, subject.kinds(key))]) for key, given in vary.items()))
    table = batch.run(points)
    inputs = [name for group in groups for name in list(group.labels)[:1] or [axis.heading for axis in group.axes]]
    inputs += [axis.heading for axis in points.axes if axis.key in vary]
    return Study("sweep", table, inputs, list((subject.goal() or ())[1:]), notes)
