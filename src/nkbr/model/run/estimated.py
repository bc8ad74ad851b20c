"""``estimated_params``, and the values that an estimation leaves to later commands."""

from collections.abc import Callable
from dataclasses import replace

from nkbr.model.language.description import Estimated, Step
from nkbr.model.language.expressions import Node, number
from nkbr.model.matlab.files import Folders
from nkbr.model.matlab.values import Unknown, numbers
from nkbr.model.run.state import State, Value

BLOCKS = ("estimated_params", "estimated_params_init", "estimated_params_bounds")
STEPS = (*BLOCKS, "use_calibration", "overwrite")
Number = Callable[[Node], Value]


def follow(state: State, step: Step, value_of: Number | None) -> None:
    """One of the `STEPS`. Its expressions take the values of their own line, if those are known."""

    def frozen(node: Node | None) -> Node | None:
        value = value_of(node) if node and value_of else None
        return number(value) if isinstance(value, float) else node

    if step.word == "use_calibration":
        state.start_at_calibration = True
    elif step.word == "overwrite":
        state.estimated = {} if step.content == "estimated_params" else state.estimated
        state.heteroskedastic *= step.content != "heteroskedastic_shocks"
    for name, line in step.content if step.word in BLOCKS else ():
        state.place = line.place
        if (name in state.estimated) == (step.word == "estimated_params"):
            raise line.place.error(f"'{name}' must stand exactly once in estimated_params.")
        entry = state.estimated.setdefault(name, replace(line))
        if step.word != "estimated_params_bounds":
            entry.initial = frozen(line.initial)
        if step.word != "estimated_params_init":
            entry.lower, entry.upper = frozen(line.lower), frozen(line.upper)
        entry.prior_arguments = tuple(map(frozen, entry.prior_arguments))


def first_guess(entry: Estimated) -> Node | None:
    """The guess, or else the prior's mean."""
    mean, _, lower, upper = entry.prior_arguments or [None] * 4
    uniform = (lower + upper) / 2 if entry.prior == "uniform_pdf" and lower and upper else None
    return entry.initial or uniform or mean


def _from_mode_file(state: State, step: Step, folders: Folders) -> dict[str, Value]:
    def group(name: str) -> int:
        """Dynare lists sizes, then correlations, those of shocks first, and then parameters."""
        noise = state.model.kind(name.split(".")[0]) == "variable"
        return 4 if "." not in name else 2 * (".corr." in name) + noise

    names, file = sorted(state.estimated, key=group), state.options["mode_file"].text
    stored = folders.load(file, step.place)
    try:
        mode, labels = numbers(stored["xparam1"]).ravel().tolist(), stored.get("parameter_names")
        if labels is None or all(
            name.split(".")[0] in label if "." in name else name == label
            for name, label in zip(names, labels.flat, strict=True)
        ):
            return dict(zip(names, mode, strict=True))
    except (LookupError, TypeError, ValueError, AttributeError):
        pass
    raise step.place.error(f"'{file}' does not list the values of estimated_params in their order.")


def leave_values(state: State, step: Step, folders: Folders, value_of: Number) -> None:
    """Dynare leaves its last trial in the parameters. It is known only if nothing is searched."""
    priors = any(entry.prior for entry in state.estimated.values())
    samples = priors and state.option("mh_replic", 20_000) != 0
    if step.word != "estimation" or samples or state.option("mode_compute", 4) != 0:
        reason = (
            f"later commands use the values that '{step.word}' leaves, which nkbr does not compute"
            " here. Move this command to the end, or assign the estimated values below it."
        )
        left: dict[str, Value] = dict.fromkeys(state.estimated, Unknown(step.place, reason))
    elif state.option("mode_file"):
        left = _from_mode_file(state, step, folders)
    else:
        left, named = {}, state.named()
        for name, entry in state.estimated.items():
            calibrated = state.start_at_calibration and not entry.initial and name in named
            if not calibrated and (guess := first_guess(entry)):
                left[name] = value_of(guess)
    for name in sorted(left, key=lambda name: ".corr." in name):
        state.set(name, left[name])
    state.rescale()
