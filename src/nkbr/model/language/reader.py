"""Read a Dynare ``.mod`` file: what is used, what is ignored, and what is refused."""

import re
from pathlib import Path

from nkbr.errors import ModelError
from nkbr.model.language import blocks
from nkbr.model.language.description import Assignment, Description
from nkbr.model.language.expressions import evaluate, parse
from nkbr.model.language.macros import expand
from nkbr.model.language.source import Source, Statement


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_KINDS = {
    "var": "variable",
    "varexo": "shock",
    "parameters": "parameter",
    "model_local_variable": "local",
}
_BLOCKS = _words("""model steady_state_model initval shocks estimated_params
    estimated_params_init estimated_params_bounds""")
_COMPUTING = _words("stoch_simul estimation")
# Commands, blocks and MATLAB functions that only compute or print something else.
_IGNORED = _words("""steady check resid model_diagnostics model_info identification forecast
    dynare_sensitivity shock_decomposition realtime_shock_decomposition plot_shock_decomposition
    initial_condition_decomposition squeeze_shock_decomposition calib_smoother rplot dynatype
    dynasave conditional_forecast plot_conditional_forecast set_dynare_seed model_comparison
    save_params_and_steady_state collect_latex_files generate_trace_plots write_latex_definitions
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_parameter_table write_latex_prior_table write_latex_steady_state_model""")
_IGNORED_BLOCKS = _words("""histval shock_groups conditional_forecast_paths irf_calibration
    moment_calibration homotopy_setup""")
_HARMLESS_MATLAB = _words("close clc clear clearvars format warning disp fprintf tic toc addpath")
_REFUSED = _words("""varexo_det trend_var log_trend_var change_type external_function endval
    mshocks ramsey_model ramsey_policy ramsey_constraints discretionary_policy planner_objective
    osr osr_params optim_weights occbin_constraints occbin_setup occbin_solver simul extended_path
    perfect_foresight_setup perfect_foresight_solver observation_trends deterministic_trends
    load_params_and_steady_state initval_file unit_root_vars model_replace model_remove
    var_remove filter_initial_state heteroskedastic_shocks method_of_moments sigma_e""")
_REFUSED_OPTIONS = _words("""loglinear logdata partial_information dsge_var
    endogenous_prior relative_irf""")


class _Reader:
    def __init__(self, path: Path, purpose: str) -> None:
        self.source = Source(expand(path))
        self.model = Description(str(path))
        wanted = re.search(rf"(?im)(^|;)[ \t]*{purpose}\b", self.source.text)
        self.deciding = {purpose} if wanted else _COMPUTING
        self.decided: Statement | None = None  # the command that the settings are taken at
        self.ignored: dict[str, list[int]] = {}

    def read(self) -> Description:
        while ahead := self.source.upcoming():
            found = re.match(rf"({blocks.NAME})\s*(=(?!=))?", ahead)
            name = found[1] if found else ""
            word = name.lower()
            if word in _REFUSED and name not in self.model.declared and name != "sigma_e":
                raise self.source.statement(native=True).error(
                    f"'{name}' is not supported, and ignoring it would change the answer."
                    " Remove it, or use Dynare for this file."
                )
            if found and found[2]:
                self.assign(name)
            elif word in _KINDS or word in ("varobs", "predetermined_variables"):
                self.declare(word, self.source.statement().part(len(word)))
            elif word in _BLOCKS | _IGNORED_BLOCKS:
                self.block(word, self.source.statement())
            elif word in _COMPUTING | _IGNORED:
                self.command(word, self.source.statement())
            else:
                self.native(word, self.source.statement(native=True))
        for what, lines in self.ignored.items():
            numbers = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
            plural = "s" if len(lines) > 1 else ""
            self.model.notes.append(f"Ignored {what} (line{plural} {numbers}).")
        return self.model

    def ignore(self, what: str, statement: Statement) -> None:
        self.ignored.setdefault(what, []).append(statement.place().line)

    def too_late(self, statement: Statement) -> bool:
        """Later experiments in the file do not change the first one, which nkbr computes."""
        if self.decided:
            self.ignore(
                f"the values and code after the command on line {self.decided.place().line},"
                " whose settings are used",
                statement,
            )
        return self.decided is not None

    def assign(self, name: str) -> None:
        kind = self.model.kind(name)
        statement = self.source.statement(native=kind != "parameter" or bool(self.decided))
        if self.too_late(statement):
            return
        if kind not in ("", "parameter"):
            raise statement.error(f"'{name}' is a {kind}. Give it a value in an initval block.")
        self.model.calibration.append(blocks.assignment(statement))
        if not kind:
            self.model.notes.append(
                f"'{name}' (line {statement.place().line}) is not a declared parameter;"
                " its value serves later assignments only."
            )

    def declare(self, word: str, rest: Statement) -> None:
        if rest.text.startswith("("):
            raise rest.error(f"options of '{word}' are not supported. Transform the equations.")
        if word in _KINDS:
            blocks.declare(self.model, _KINDS[word], rest)
            return
        names = self.model.observed if word == "varobs" else self.model.predetermined
        names[:] = dict.fromkeys(names + blocks.listed(self.model, rest, "variable"))

    def block(self, word: str, opening: Statement) -> None:
        inside, rest = opening.part(len(word)).bracket()
        if rest.text:
            raise opening.error(f"a ';' is missing after '{word}'.")
        model, options, statements = self.model, inside.options(), self.source.block(opening)
        if word in _IGNORED_BLOCKS:
            self.ignore(f"the block {word}", opening)
        elif word == "model":
            model.linear |= "linear" in options
            blocks.read_equations(model, statements)
        elif word == "steady_state_model":
            model.steady_state += map(blocks.assignment, statements)
        elif word.startswith("estimated_params"):
            model.start_at_calibration |= "use_calibration" in options
            blocks.read_estimated(model, word, statements)
        elif self.too_late(opening):
            return
        elif word == "shocks":
            if "overwrite" in options:
                model.calibration = [a for a in model.calibration if "." not in a.target]
            model.calibration += blocks.read_shocks(model, statements)
        else:
            for statement in statements:
                model.calibration.append(guess := blocks.assignment(statement))
                blocks.listed(model, statement.part(0, len(guess.target)), "variable", "shock")

    def command(self, word: str, statement: Statement) -> None:
        options = statement.part(len(word)).bracket()[0].options()
        deciding = word in self.deciding and not self.decided
        if deciding and (refused := sorted(_REFUSED_OPTIONS & set(options))):
            raise statement.error(
                f"the option '{refused[0]}' is not supported, and would change the answer."
                " Remove it, and transform the equations or the data instead."
            )
        if "qz_criterium" in options and not self.decided:
            self.criterion(options["qz_criterium"], statement)
        if deciding:
            self.decided = statement
            self.model.estimation_options = options if word == "estimation" else {}
        order = options.get("order", "1")
        self.ignore(f"the command {word}" + f", with order={order}" * (order != "1"), statement)

    def criterion(self, text: str, statement: Statement) -> None:
        try:
            value = evaluate(parse(Statement(self.source, statement.start, text)), {})
        except KeyError:
            value = 0
        if not 0.5 < value < 2:
            raise statement.error("qz_criterium must be a number near 1, such as 0.999999.")
        self.model.criterion = value

    def native(self, word: str, statement: Statement) -> None:
        if word == "verbatim":
            ending = re.compile(r"(?m)^\s*end;").search(self.source.text, self.source.position)
            self.source.position = ending.end() if ending else len(self.source.text)
        if self.too_late(statement):
            return
        text = statement.text
        if word in _HARMLESS_MATLAB or re.match(r"options_\.(TeX|nograph|noprint)\b", text):
            self.ignore("MATLAB code that only prints", statement)
        elif found := re.match(r"options_\.qz_criterium\s*=(.*)", text):
            self.criterion(found[1], statement)
        elif found := re.fullmatch(r"set_param_value\(\s*'(\w+)'\s*,(.*)\)", text):
            blocks.listed(self.model, statement.part(*found.span(1)), "parameter")
            value = parse(statement.part(*found.span(2)))
            self.model.calibration.append(Assignment(found[1], value, statement.place()))
        else:
            raise statement.error(
                f"'{text[:40]}' is not a command that nkbr reads, and MATLAB code is never run."
                " Check its spelling, or remove it."
            )


def read_model(path: Path, purpose: str = "stoch_simul") -> Description:
    """Read a file, with the values in force at its first ``stoch_simul`` or ``estimation``."""
    model = _Reader(path, purpose).read()
    equations = [equation for equation in model.equations if not equation.local]
    variables = model.names("variable")
    if (script := path.with_name(f"{path.stem}_steadystate.m")).exists():
        raise ModelError(
            f"{script} is MATLAB code, which is never run. Move its formulas into a"
            f" steady_state_model block of {path.name}, and remove it."
        )
    assigned = {step.target for step in model.calibration + model.steady_state}
    guessed = [name for name in model.estimated if name not in assigned]
    if guessed and purpose != "estimation":
        model.notes.append(f"Values taken from estimated_params: {', '.join(guessed)}.")
    if not equations:
        raise ModelError(f"{path} has no equations. Add a 'model; ... end;' block.")
    if len(equations) != len(variables):
        raise equations[-1].place.error(
            f"the model has {len(equations)} equations for {len(variables)} variables."
            " Write one equation per variable."
        )
    return model
