"""The compiled loops that evaluate every model's formulas, and differentiate them.

A new model therefore needs no machine code of its own, and no generated source is executed.
`nkbr.model.derive.operations` describes a tape.
"""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.kernels.jit import kernel
from nkbr.model.derive import operations as op


@kernel
def _rare(operation: int, x: float, y: float) -> float:
    if operation == op.SIN:
        return math.sin(x)
    if operation == op.COS:
        return math.cos(x)
    if operation == op.TAN:
        return math.tan(x)
    if operation == op.ASIN:
        return math.asin(x)
    if operation == op.ACOS:
        return math.acos(x)
    if operation == op.ATAN:
        return math.atan(x)
    if operation == op.SINH:
        return math.sinh(x)
    if operation == op.COSH:
        return math.cosh(x)
    if operation == op.TANH:
        return math.tanh(x)
    if operation == op.ERF:
        return math.erf(x)
    if operation == op.ERFC:
        return math.erfc(x)
    if operation == op.ABOVE:
        return 1.0 if x > y else 0.0
    if operation == op.EQUAL:
        return 1.0 if x == y else 0.0
    if operation == op.MAX:
        return x if x > y or math.isnan(x) else y
    if operation == op.MIN:
        return x if x < y or math.isnan(x) else y
    return np.sign(x)


@kernel
def _registers(tape: Floats, inputs: Floats, outputs: Floats) -> Floats:
    first = len(inputs)
    registers = np.empty(first + len(tape))
    for i in range(first):
        registers[i] = inputs[i]
    for i in range(len(tape)):
        operation, a, b = int(tape[i, 0]), np.uint32(tape[i, 1]), np.uint32(tape[i, 2])
        if operation == op.MULTIPLY:
            registers[first + i] = registers[a] * registers[b]
        elif operation == op.ADD:
            registers[first + i] = registers[a] + registers[b]
        elif operation == op.STORE:
            outputs[b] = registers[a]
        elif operation == op.CONSTANT:
            registers[first + i] = tape[i, 3]
        elif operation == op.SUBTRACT:
            registers[first + i] = registers[a] - registers[b]
        elif operation == op.DIVIDE:
            registers[first + i] = registers[a] / registers[b]
        elif operation == op.POWER:
            registers[first + i] = registers[a] ** registers[b]
        elif operation == op.EXP:
            registers[first + i] = math.exp(registers[a])
        elif operation == op.LOG:
            registers[first + i] = np.log(registers[a])
        else:
            registers[first + i] = _rare(operation, registers[a], registers[b])
    return registers


@kernel
def run(tape: Floats, inputs: Floats, size: int) -> Floats:
    """The ``size`` outputs of a tape; those that it does not store are zero."""
    outputs = np.zeros(size)
    _registers(tape, inputs, outputs)
    return outputs


@kernel
def _rare_slopes(operation: int, x: float, y: float, result: float) -> tuple[float, float]:
    """The derivatives by both operands. At a kink they are those of the branch that is taken."""
    if operation == op.POWER:
        base = x if x or y >= 1 else 1e-9  # a root's slope is infinite at zero
        return y * base ** (y - 1), result * math.log(x) if x > 0 else 0.0
    if operation in (op.MAX, op.MIN):
        return (1.0, 0.0) if result == x else (0.0, 1.0)
    slope = 0.0
    if operation == op.EXP:
        slope = result
    elif operation == op.LOG:
        slope = 1 / x
    elif operation == op.SIN:
        slope = math.cos(x)
    elif operation == op.COS:
        slope = -math.sin(x)
    elif operation == op.TAN:
        slope = 1 + result * result
    elif operation in (op.ASIN, op.ACOS):
        slope = (1 if operation == op.ASIN else -1) / math.sqrt(1 - x * x)
    elif operation == op.ATAN:
        slope = 1 / (1 + x * x)
    elif operation == op.SINH:
        slope = math.cosh(x)
    elif operation == op.COSH:
        slope = math.sinh(x)
    elif operation == op.TANH:
        slope = 1 - result * result
    elif operation in (op.ERF, op.ERFC):
        slope = (2 if operation == op.ERF else -2) * math.exp(-x * x) / math.sqrt(math.pi)
    return slope, 0.0


@kernel
def reverse(tape: Floats, inputs: Floats, outputs_bar: Floats, inputs_bar: Floats) -> None:
    """Add to ``inputs_bar`` the derivatives of ``outputs_bar @ outputs`` by the inputs."""
    first, registers = len(inputs), _registers(tape, inputs, np.empty(len(outputs_bar)))
    bars = np.zeros(len(registers))
    for i in range(len(tape) - 1, -1, -1):
        operation, a, b = int(tape[i, 0]), np.uint32(tape[i, 1]), np.uint32(tape[i, 2])
        bar = bars[first + i]
        if operation == op.STORE:
            bars[a] += outputs_bar[b]
        if bar == 0.0 or operation == op.CONSTANT:  # an unused branch may have no finite slope
            continue
        if operation == op.MULTIPLY:
            by_a, by_b = registers[b], registers[a]
        elif operation == op.ADD:
            by_a, by_b = 1.0, 1.0
        elif operation == op.SUBTRACT:
            by_a, by_b = 1.0, -1.0
        elif operation == op.DIVIDE:
            by_a, by_b = 1 / registers[b], -registers[first + i] / registers[b]
        else:
            by_a, by_b = _rare_slopes(operation, registers[a], registers[b], registers[first + i])
        bars[a] += bar * by_a
        bars[b] += bar * by_b
    for i in range(first):
        inputs_bar[i] += bars[i]
