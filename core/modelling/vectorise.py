"""Evaluate a CasADi function at many points at once.

CasADi interprets a function one operation at a time, and the interpreting takes about ten times as long as the
arithmetic. Here each operation is done for a whole batch of points, which gives the same numbers to the last bit.
"""

from collections.abc import Sequence

import casadi as ca

_FEW = 12  # points, which are not worth a batch
_NARROW, _WIDE = 32, 128  # points in a batch. Each width takes some tens of milliseconds to prepare.


class Vectorised:
    """A scalar-valued (``SX``) function of one dense column, whose outputs are dense columns."""

    def __init__(self, function: ca.Function) -> None:
        self._function = function
        self._batched: dict[int, ca.Function] = {}

    def __call__(self, points: ca.MX) -> Sequence[ca.MX]:
        """The outputs, with a column for each column of ``points``."""
        count = points.size2()
        if count < _FEW:
            return self._function.map(count).call([points])
        width = _NARROW if count <= 2 * _NARROW else _WIDE
        if width == _WIDE and 0 < (rest := count % _WIDE) <= 2 * _NARROW:  # which would leave a wide batch mostly empty
            parts = self(points[:, :-rest]), self(points[:, -rest:])
            return [ca.horzcat(*outputs) for outputs in zip(*parts, strict=True)]
        if width not in self._batched:
            self._batched[width] = _batched(self._function, width)
        batches = -(-count // width)
        padded = points[:, [min(k, count - 1) for k in range(batches * width)]]
        return [output[:, :count] for output in self._batched[width].map(batches).call([padded])]


def _batched(function: ca.Function, width: int) -> ca.Function:
    """Replay a function's instructions on vectors that hold one entry for each point."""
    points = ca.MX.sym("points", function.nnz_in(0), width)
    inputs, zeros = ca.horzsplit(points.T), ca.MX.zeros(width)
    registers: dict[int, ca.MX] = {}
    outputs = [[zeros] * function.nnz_out(k) for k in range(function.n_out())]
    for k in range(function.n_instructions()):
        code, sources, targets = (
            function.instruction_id(k),
            function.instruction_input(k),
            function.instruction_output(k),
        )
        if code == ca.OP_OUTPUT:
            result = registers[sources[0]]
            outputs[targets[0]][targets[1]] = ca.densify(ca.repmat(result, width) if result.is_scalar() else result)
        elif code == ca.OP_INPUT:
            registers[targets[0]] = inputs[sources[1]]
        elif code == ca.OP_CONST:
            registers[targets[0]] = ca.MX(function.instruction_constant(k))
        elif len(sources) == 1:
            registers[targets[0]] = ca.MX.unary(code, registers[sources[0]])
        else:
            registers[targets[0]] = ca.MX.binary(code, registers[sources[0]], registers[sources[1]])
    return ca.Function(function.name(), [points], [ca.horzcat(*entries).T for entries in outputs])
