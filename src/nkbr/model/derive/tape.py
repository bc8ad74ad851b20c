"""The one compiled loop that evaluates every model's formulas.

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
def run(tape: Floats, inputs: Floats, size: int) -> Floats:
    """The ``size`` outputs of a tape; those that it does not store are zero."""
    first = len(inputs)
    registers = np.empty(first + len(tape))
    outputs = np.zeros(size)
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
    return outputs
