"""What a model file says, as data."""

from dataclasses import dataclass, field

from nkbr.model.language.expressions import Node
from nkbr.model.language.source import Place


@dataclass(frozen=True)
class Declaration:
    """A name of ``kind`` variable, shock, parameter or local."""

    kind: str
    place: Place
    tex: str = ""
    long_name: str = ""


@dataclass(frozen=True)
class Equation:
    """``left = right``, or the definition of the local variable ``left``."""

    left: Node
    right: Node
    place: Place
    label: str = ""
    local: bool = False


@dataclass(frozen=True)
class Assignment:
    """``target = expression``, carried out in the file's order."""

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


@dataclass
class Description:
    """The declarations, blocks and settings of one model."""

    file: str
    declared: dict[str, Declaration] = field(default_factory=dict)
    predetermined: list[str] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    linear: bool = False
    calibration: list[Assignment] = field(default_factory=list)  # with shocks and initval
    steady_state: list[Assignment] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)
    estimated: dict[str, Estimated] = field(default_factory=dict)
    start_at_calibration: bool = False
    criterion: float = 1.000001  # a root below it is stable
    estimation_options: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was ignored or assumed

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
