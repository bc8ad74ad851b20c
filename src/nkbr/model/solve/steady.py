"""From a file's values and guesses to the point at its steady state."""

from collections.abc import Iterator, Mapping

import numpy as np

from nkbr.arrays import Floats
from nkbr.model.derive.formulas import Formulas
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import Option
from nkbr.model.language.expressions import Node, walk
from nkbr.model.language.source import Place
from nkbr.model.matlab.values import Unknown
from nkbr.model.solve.search import Equations, free_directions, largest

TOLERANCE = 6.0555e-6  # Dynare's, for a residual


def _names(*roots: Node) -> list[str]:
    return [node.name for node in walk(roots) if node.op == "name"]


def _needed(formulas: Formulas) -> dict[str, Place]:
    """The names whose values reach the equations, each with a line that uses it."""
    system = formulas.system
    needed: dict[str, Place] = {}
    seen: dict[Node, bool] = {}
    for row, place in [*zip(system.residuals, system.places, strict=True), *system.static.values()]:
        for node in walk([row], seen):
            seen[node] = True
            if node.op == "name":
                needed.setdefault(node.name, place)
    for line in reversed(formulas.model.steady_state):
        if needed.pop(line.target, None):
            needed |= dict.fromkeys(_names(line.expression), line.place)
    return needed


def first_point(formulas: Formulas, values: Mapping[str, float | Unknown]) -> Floats:
    """The values and the guesses as a point. Each one that matters must be known."""
    model = formulas.model
    if "needed" not in model.derived:
        declared = set(model.declared)
        for line in model.steady_state:
            if lacking := [name for name in _names(line.expression) if name not in declared]:
                raise line.place.error(unknown(lacking[0], declared, "a name with a value by now"))
            declared.add(line.target)
        model.derived["needed"] = _needed(formulas)
    needed = model.derived["needed"]
    for name in formulas.inputs:
        value = values.get(name)
        if isinstance(value, Unknown) and (name in needed or "." in name):
            raise value.place.error(value.reason)
        if value is None and name in needed and model.kind(name) == "parameter":
            raise needed[name].error(
                f"the parameter '{name}' has no value. Add '{name} = ...;' above the model block."
            )
    given = (values.get(name, 0.0) for name in formulas.inputs)
    return np.array([value if isinstance(value, float) else 0.0 for value in given])


def tolerance(options: Mapping[str, Option]) -> float:
    """The largest residual that the file accepts; any, under ``nocheck``."""
    given = {name: option.value for name, option in options.items()}
    unchecked = given.get("nocheck") or given.get("diffuse_filter")
    wanted = given.get("tolf")
    return np.inf if unchecked else max(TOLERANCE, wanted if isinstance(wanted, float) else 0)


def _equations(formulas: Formulas, start: Floats) -> Equations:
    values, n = start[: -formulas.n], formulas.n
    return Equations(
        lambda levels: formulas.residual(np.concatenate([values, levels])),
        lambda levels: formulas.static(np.concatenate([values, levels])).reshape(n, n),
    )


def _starts(formulas: Formulas, start: Floats) -> Iterator[Floats]:
    """The file's guess, and then others in the place of its zeros."""
    n, declared = formulas.n, len(formulas.model.names("variable"))
    yield formulas.completed(start)[-n:]
    spread = (np.arange(1, declared + 1) * 0.6180339887 * k % 1 for k in range(1, 7))
    fills = [np.ones(declared), np.full(declared, 0.5), *spread]
    for fill in fills if not start[-n:][:declared].all() else ():
        other = start.copy()
        levels = other[-n:][:declared]
        levels[:] = np.where(levels == 0, fill, levels)
        yield formulas.completed(other)[-n:]


def _search(formulas: Formulas, start: Floats, limit: float, notes: list[str]) -> Floats:
    equations, ends = _equations(formulas, start), []
    for count, guess in enumerate(_starts(formulas, start)):
        if largest(equations.residuals(guess)) == np.inf and count:
            continue
        for end in equations.attempts(guess):
            ends.append(end)
            if equations.solved(end) or largest(equations.residuals(guess)) < limit:
                notes += [
                    "No steady state is found from the file's guesses, so other guesses were used."
                    " If the model has several steady states, choose one in an initval block."
                ] * (count > 0)
                return end
            if formulas.model.linear:
                return end
        if len(ends) > 8 or min(largest(equations.residuals(end)) for end in ends) < limit:
            break
    return min(ends, key=lambda end: largest(equations.residuals(end)))


def _found(formulas: Formulas, start: Floats, levels: Floats) -> Floats:
    """A search's end or, of a continuum of steady states, the one nearest to the guess."""
    equations, guess = _equations(formulas, start), start[-formulas.n :]
    # As in exp(x) = 0: the residual vanishes with its slope, ever further from the guess.
    lost = (np.abs(levels - guess) > 10) & (np.abs(equations.slopes(levels)).max(axis=0) < 1e-5)
    if lost.any() and (step := equations.step(levels, equations.residuals(levels))) is not None:
        for name, away in zip(formulas.model.names("variable"), lost * step, strict=False):
            if abs(away) > 0.1:
                raise formulas.model.declared[name].place.error(
                    f"no steady state: '{name}' runs off to infinity. Look for the logarithm of"
                    " something that is zero, or give better guesses in an initval block."
                )
    for _ in range(8 if equations.solved(levels) else 0):
        free = free_directions(equations.slopes(levels))
        move = free.T @ (free @ (guess - levels))
        if largest(move) < 1e-10 or not equations.solved(moved := equations.newton(levels + move)):
            break
        levels = moved
    return levels


def steady_point(
    formulas: Formulas, start: Floats, options: Mapping[str, Option], notes: list[str]
) -> Floats:
    """The point at the steady state. ``notes`` gains what the user should know of it."""
    closed_form = bool(formulas.model.steady_state or formulas.model.steady_code)
    n, limit = formulas.n, tolerance(options)
    point = formulas.completed(start)
    if not closed_form:
        limit = TOLERANCE if limit == np.inf else limit
        if largest(formulas.residual(point)) > 1e-14:
            with np.errstate(all="ignore"):
                point[-n:] = _found(formulas, point, _search(formulas, start, limit, notes))
    checks = [(formulas.residual, formulas.static_places)]
    checks += [(formulas.dynamic_residual, formulas.system.places)] * bool(formulas.system.static)
    for tape, places in checks:
        errors = np.nan_to_num(np.abs(tape(point)), nan=np.inf, posinf=np.inf)
        place, worst = places[int(errors.argmax())], errors.max()
        if not worst < max(limit, min(1e-12 * largest(point[-n:]), 1e-5)):
            size = f"is off by {worst:.3g}" if worst < np.inf else "is not a real number"
            cure = (
                "at the values of steady_state_model or _steadystate.m. Correct them."
                if closed_form
                else "at the best point found. Give better guesses in an initval block, or a"
                " steady_state_model block."
            )
            raise place.error(f"no steady state: this equation {size} {cure}")
        if worst > 2 * TOLERANCE:
            notes.append(
                f"The equation on line {place.line} is off by {worst:.3g} at the steady state,"
                " which the file's options allow."
            )
    gaps, rows = formulas.kinks
    if lines := {rows[i].line for i in np.flatnonzero(np.abs(gaps(point)) < 1e-9)}:
        notes.append(
            f"The steady state lies on a kink (line {', '.join(map(str, sorted(lines)))}), so the"
            " responses hold on one side of it only, and rounding may decide which."
        )
    return point


def rival(
    formulas: Formulas, point: Floats, guesses: Mapping[str, float | Unknown]
) -> tuple[Floats, str] | None:
    """Another steady state that the guesses could as well have led to, and a variable that differs.

    A unit root gives a continuum of steady states. A guess that is not on it names none of them.
    """
    model, n = formulas.model, formulas.n
    if model.steady_state or model.steady_code or model.linear:
        return None
    declared, guess, levels = model.names("variable"), point.copy(), point[-n:]
    written = (guesses.get(name, 0.0) for name in declared)
    guess[-n:][: len(declared)] = [one if isinstance(one, float) else 0 for one in written]
    away, equations = np.abs(levels - formulas.completed(guess)[-n:]), _equations(formulas, point)
    away[len(declared) :] = 0
    if not largest(away) > 1e-7:
        return None
    free = free_directions(equations.slopes(levels))
    direction = np.cos(np.arange(len(free))) @ free
    distance = largest(away[np.abs(direction) > 1e-7])
    if not distance > 1e-7:
        return None
    with np.errstate(all="ignore"):
        for length in min(distance, 0.1 * (1 + largest(levels))) * np.array([1, -1, 0.1, 0.01]):
            other = equations.newton(levels + length * direction / largest(direction))
            if equations.solved(other):
                name = declared[int(np.abs(direction[: len(declared)]).argmax())]
                return np.concatenate([point[:-n], other]), name
    return None
