"""The instructions of a tape, which is a formula as a list of arithmetic steps.

A tape has one row ``(operation, a, b, constant)`` per instruction. Registers hold the inputs and
then each instruction's result; ``a`` and ``b`` number them. ``STORE`` copies register ``a`` to
output ``b``. ``ABOVE`` and ``EQUAL`` give 1 or 0.
"""

MULTIPLY, ADD, STORE, CONSTANT, SUBTRACT, DIVIDE, POWER, EXP, LOG = range(9)
SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH = range(9, 18)
ERF, ERFC, SIGN, ABOVE, EQUAL, MAX, MIN = range(18, 25)
