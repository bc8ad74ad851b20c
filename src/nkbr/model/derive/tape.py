"""Formulas as lists of arithmetic instructions, which one compiled loop evaluates.

A new model therefore needs no machine code of its own, and no generated source is executed.
A tape has one row ``(operation, a, b, constant)`` per instruction. Registers hold the inputs and
then each instruction's result; ``a`` and ``b`` number them.
"""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.kernels.jit import kernel

MULTIPLY, ADD, STORE, CONSTANT, DIVIDE, POWER, EXP, LOG = range(8)
SIN, COS, TAN, ASIN, ACOS, ATAN, ERF, SIGN, SINH, COSH, TANH = range(8, 19)


@kernel
def _rare(operation: int, x: float) -> float:
    if operation == SIN:
        return math.sin(x)
    if operation == COS:
        return math.cos(x)
    if operation == TAN:
        return math.tan(x)
    if operation == ASIN:
        return math.asin(x)
    if operation == ACOS:
        return math.acos(x)
    if operation == ATAN:
        return math.atan(x)
    if operation == ERF:
        return math.erf(x)
    if operation == SINH:
        return math.sinh(x)
    if operation == COSH:
        return math.cosh(x)
    if operation == TANH:
        return math.tanh(x)
    return np.sign(x)


@kernel
def run(tape: Floats, inputs: Floats, size: int) -> Floats:
    """The ``size`` outputs of a tape; those that it does not store are zero."""
    first = len(inputs)
    r = np.empty(first + len(tape))
    out = np.zeros(size)
    for i in range(first):
        r[i] = inputs[i]
    for i in range(len(tape)):
        operation, a, b = int(tape[i, 0]), np.uint32(tape[i, 1]), np.uint32(tape[i, 2])
        if operation == MULTIPLY:
            r[first + i] = r[a] * r[b]
        elif operation == ADD:
            r[first + i] = r[a] + r[b]
        elif operation == STORE:
            out[b] = r[a]
        elif operation == CONSTANT:
            r[first + i] = tape[i, 3]
        elif operation == DIVIDE:
            r[first + i] = r[a] / r[b]
        elif operation == POWER:
            r[first + i] = r[a] ** r[b]
        elif operation == EXP:
            r[first + i] = math.exp(r[a])
        elif operation == LOG:
            r[first + i] = np.log(r[a])
        else:
            r[first + i] = _rare(operation, r[a])
    return out
