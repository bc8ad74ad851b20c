"""The model that users load, which can also be estimated."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nkbr.errors import EstimationError
from nkbr.model import model as engine
from nkbr.model.language.blocks import unknown
from nkbr.model.run.script import read_model

if TYPE_CHECKING:
    from nkbr.own.result import Estimation

READING = (
    "series",
    "sample",
    "quarterly",
    "sheet",
    "range",
    "date_column",
    "date_order",
    "decimal",
)


class Model(engine.Model):
    """A ``.mod`` file."""

    def estimate(
        self,
        data: Any = None,
        *,
        checkpoints: str | Path | None = None,
        progress: bool = True,
        **options: Any,
    ) -> "Estimation":
        """Estimate the file's ``estimated_params`` from its ``varobs``.

        ``data`` is a DataFrame, a file or a vintage's name; by default, the file's ``datafile``.
        ``options`` are the flags of ``nkbr estimate``, with underscores. With a folder for
        ``checkpoints``, the same call resumes after an interruption.
        """
        from nkbr.progress import Progress

        with Progress(None if progress else io.StringIO()) as display:
            return estimate(self, data, options, checkpoints, display)


def estimate(
    model: engine.Model,
    data: Any,
    given: Mapping[str, Any],
    folder: str | Path | None,
    display: Any,
) -> "Estimation":
    """The steps of `Model.estimate`, with a `nkbr.progress.Progress` that is running."""
    display.restart("Reading the model and the data (the first run also compiles)")
    from nkbr.own import fit, setup
    from nkbr.own.options import Options
    from nkbr.own.result import Estimation
    from nkbr.own.sample import read_sample

    known = [*Options.__dataclass_fields__, *READING]
    for name in given.keys() - known:
        raise EstimationError(unknown(name, known, "an option of estimate"))
    options = Options(**{name: value for name, value in given.items() if name not in READING})
    if model.description.purpose != "estimation":
        model = engine.load_model(model.file, "estimation")
    notes: list[str] = []
    frame = read_sample(model, data, {k: v for k, v in given.items() if k in READING}, notes)
    options = setup.settled(model, options, notes)
    likelihood, frame = setup.set_up(model, frame, options, notes)
    notes = [*model.notes, *notes]
    for note in notes:
        display.note(note)
    job = fit.Job(likelihood, options, display, Path(folder) if folder else None)
    result = Estimation(likelihood, frame, options, fit.METHODS[str(options.method)](job), notes)
    for note in result.notes:
        if note not in notes:
            display.note(note)
    return result


def load_model(path: str | Path, purpose: str = "stoch_simul") -> Model:
    """Read a Dynare ``.mod`` file. ``Model.notes`` lists what was ignored.

    Values are those in force at the file's first ``stoch_simul`` or, with
    ``purpose="estimation"``, at its first ``estimation`` command. `Model.estimate` always takes
    the latter.
    """
    return Model(read_model(Path(path), purpose))
