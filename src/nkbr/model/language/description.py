"""What a model file says, as data."""

from dataclasses import dataclass, field
from typing import Any

from nkbr.model.language.expressions import Node
from nkbr.model.language.source import Place


@dataclass(frozen=True)
class Declaration:
    """A name of ``kind`` variable, shock, parameter, local or "given" (``varexo_det``)."""

    kind: str
    place: Place
    tex: str = ""
    long_name: str = ""


@dataclass(frozen=True)
class Equation:
    """``left = right``, or the definition of the local variable ``left``.

    One that holds ``only`` in the "static" model replaces one that holds only in the "dynamic".
    """

    left: Node
    right: Node
    place: Place
    label: str = ""
    local: bool = False
    only: str = ""


@dataclass(frozen=True)
class Assignment:
    """``target = expression``."""

    target: str
    expression: Node
    place: Place


@dataclass
class Estimated:
    """A line of ``estimated_params``. A field that was left out is None.

    ``prior`` is Dynare's name of the shape, such as ``beta_pdf``; ``prior_arguments`` are its
    mean, standard deviation, and third and fourth parameters.
    """

    place: Place
    initial: Node | None = None
    lower: Node | None = None
    upper: Node | None = None
    prior: str = ""
    prior_arguments: tuple[Node | None, ...] = ()


@dataclass(frozen=True)
class Option:
    """An option of a command, or a line ``options_.NAME = ...``.

    ``value`` is True for a bare flag, an int or a float for a number, a list for ``[1 2]``,
    ``[1:3]`` or ``(a, b)``, and otherwise the ``text``, which is as written but for its quotes.
    """

    value: Any
    text: str
    place: Place


@dataclass(frozen=True)
class Dated:
    """One ``value`` of a shock or variable in some ``periods``, counted from 1.

    In ``heteroskedastic_shocks``, periods are rows of the data file, before ``first_obs`` cuts
    it. The value is the shock's standard deviation or, if ``scale``, a factor of it. In
    ``conditional_forecast_paths``, periods follow the sample, and the value is a level.
    """

    name: str
    periods: tuple[int, ...]
    value: float
    place: Place
    scale: bool = False


@dataclass(frozen=True)
class Step:
    """A statement that is carried out in its turn: Dynare's ``word``, or MATLAB's."""

    word: str
    place: Place
    content: Any = None


@dataclass
class Description:
    """The declarations and equations of one model, and its settings at one command.

    Dynare runs a file from the top, so values and options differ from line to line. nkbr follows
    ``script`` up to the first command named by ``purpose``, "stoch_simul" or "estimation"; in a
    file without one, up to the first of the other kind, or to the end. That is ``command``.
    `nkbr.model.language.calibration.calibrate` gives the values there, by these names:

    - each parameter;
    - ``NAME.stderr``, of a shock or of an observed variable's measurement error;
    - ``A.corr.B`` (`pair_name`), of two shocks or two measurement errors;
    - ``A.cov.B``, beside ``A.corr.B``, where the file fixes the covariance. The correlation then
      follows the standard deviations, in every point that is at the steady state;
    - ``SHOCK.mean``, where ``initval`` gives a shock a value.

    ``options`` are those in force at the command, by Dynare's names in lower case; earlier
    commands' options carry over. All but the ones in `nkbr.model.language.options.ESTIMATION` are
    already obeyed, harmless or refused. An estimator must obey, name or refuse each of those. Under
    ``loglinear`` the model's variables are already logarithms, and the data is not (unless
    ``logdata``). A ``datafile`` is relative to the folder of ``file``.
    """

    file: str
    purpose: str = "stoch_simul"
    declared: dict[str, Declaration] = field(default_factory=dict)
    predetermined: list[str] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    linear: bool = False
    steady_state: list[Assignment] = field(default_factory=list)
    # In its place, where MATLAB code gives the steady state. Only single solutions follow this.
    steady_code: list[Step] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)
    script: list[Step] = field(default_factory=list)

    command: Step | None = None
    options: dict[str, Option] = field(default_factory=dict)
    calibration: list[Assignment] = field(default_factory=list)  # those carried out, in order
    estimated: dict[str, Estimated] = field(default_factory=dict)
    start_at_calibration: bool = False
    criterion: float = 1.000001  # a root below it is stable
    # Empty, as in Dynare, at an estimation command without heteroskedastic_filter.
    heteroskedastic: list[Dated] = field(default_factory=list)
    # The first conditional_forecast's paths and options, such as controlled_varexo and periods.
    conditional_paths: list[Dated] = field(default_factory=list)
    conditional_options: dict[str, Option] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was ignored or assumed
    derived: dict[str, Any] = field(default_factory=dict, repr=False)  # kept, to be done once

    def option(self, name: str, default: Any = None) -> Any:
        """The value of an option."""
        return self.options[name].value if name in self.options else default

    @property
    def estimation_options(self) -> dict[str, str]:
        """The text of each option, if ``command`` is an estimation."""
        estimates = self.command is not None and self.command.word == "estimation"
        return {name: option.text for name, option in self.options.items() if estimates}

    def names(self, kind: str) -> list[str]:
        """The names of one kind, in the order of their declaration."""
        return [name for name, declared in self.declared.items() if declared.kind == kind]

    def kind(self, name: str) -> str:
        """The kind of a name; empty if it is not declared."""
        return self.declared[name].kind if name in self.declared else ""


def stderr_name(name: str) -> str:
    """The name of a shock's standard deviation, or of an observed variable's error's."""
    return f"{name}.stderr"


def pair_name(first: str, second: str, measure: str = "corr") -> str:
    """The name of the correlation (or ``cov``) of two shocks."""
    return f".{measure}.".join(sorted([first, second]))


def mean_name(shock: str) -> str:
    """The name of the value that a shock has at the steady state."""
    return f"{shock}.mean"
