"""Read a Dynare ``.mod`` file into its declarations, its equations and a script of steps."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from nkbr.errors import ModelError
from nkbr.model.language import blocks, sizes
from nkbr.model.language.description import Description, Step
from nkbr.model.language.macros import expand
from nkbr.model.language.options import OF_BLOCKS, read_options, unsupported, words
from nkbr.model.language.source import Line, Place, Source, Statement
from nkbr.model.matlab.files import Folders
from nkbr.model.matlab.inline import inlined
from nkbr.model.matlab.syntax import split

_KINDS = {
    "var": "variable",
    "varexo": "shock",
    "varexo_det": "given",
    "parameters": "parameter",
    "model_local_variable": "local",
}
_DECLARATIONS = {*_KINDS, "varobs", "predetermined_variables", "change_type"}
_BLOCKS = words("""model steady_state_model initval endval shocks homotopy_setup estimated_params
    estimated_params_init estimated_params_bounds heteroskedastic_shocks
    conditional_forecast_paths""")
# `nkbr.model.run.commands` follows these, and keeps their options for later commands.
_COMMANDS = words("""stoch_simul estimation steady check calib_smoother conditional_forecast""")
_BARE_COMMANDS = words("""resid identification dynare_sensitivity simul perfect_foresight_setup
    perfect_foresight_solver extended_path""")
# These only compute, print or store something else, and change no value or option.
_IGNORED = words("""model_diagnostics model_info forecast shock_decomposition
    realtime_shock_decomposition plot_shock_decomposition initial_condition_decomposition
    squeeze_shock_decomposition rplot dynatype dynasave plot_conditional_forecast set_dynare_seed
    model_comparison save_params_and_steady_state collect_latex_files generate_trace_plots
    write_latex_definitions write_latex_dynamic_model write_latex_static_model
    write_latex_original_model write_latex_parameter_table write_latex_prior_table
    write_latex_steady_state_model periods smoother2histval histval_file external_function
    planner_objective osr_params varexobs print_bytecode_dynamic_model
    print_bytecode_static_model""")
_IGNORED_BLOCKS = words("""histval mshocks shock_groups init2shocks optim_weights osr_params_bounds
    matched_moments generate_irfs epilogue""")
# These change an estimate, in ways that nkbr does not follow, and nothing else.
_ESTIMATION_BLOCKS = words("""observation_trends deterministic_trends filter_initial_state
    irf_calibration moment_calibration""")
# These change the equations, wherever they stand.
_REFUSED = words("""trend_var log_trend_var ramsey_model ramsey_policy ramsey_constraints
    discretionary_policy occbin_constraints model_replace model_remove var_remove model_options
    pac_model var_expectation_model""")
# These change values or options from their line on.
_REFUSED_IN_TURN = words("""osr occbin_setup occbin_solver initval_file unit_root_vars dsample
    method_of_moments prior_function posterior_function estimated_params_remove""")
_NO_LIST = words("steady check resid")
_ANY_BLOCK = _BLOCKS | _IGNORED_BLOCKS | _ESTIMATION_BLOCKS
_ANY_COMMAND = _COMMANDS | _BARE_COMMANDS | _IGNORED | _REFUSED_IN_TURN


def _refusal(word: str) -> str:
    return (
        f"'{word}' is not supported, and ignoring it would change the answer. Remove it, or use"
        " Dynare for this file."
    )


class _Reader:
    """As in Dynare, a statement that starts with no keyword or declared name is MATLAB's."""

    def __init__(self, path: Path, purpose: str) -> None:
        self.source = Source(expand(path))
        self.model = Description(str(path), purpose)
        self.matlab: list[Line] = []  # since the last step of Dynare's
        self.folders = Folders(path.parent)
        self.steady_lines: list[Statement] = []

    def read(self) -> Description:
        source = self.source
        while source.more():
            name, after = source.upcoming()
            word, assigned = name.lower(), after[:1] == "=" and after != "=="
            if assigned and self.model.kind(name) not in ("", "local"):
                self.assign(name)
            elif assigned and name == "Sigma_e":
                statement = source.statement(closing="]")
                self.add(
                    "shocks", statement, (sizes.read_covariances(self.model, statement), False)
                )
            elif assigned or name in self.model.declared or after[:1] == ".":
                self.matlab += source.line().lines()
            else:
                self.keyword(word)
        self.model.script += split(self.matlab)
        blocks.read_steady_state(self.model, self.steady_lines)
        return self.model

    def keyword(self, word: str) -> None:
        source = self.source
        if word in _REFUSED:
            raise source.line().error(_refusal(word))
        if word in _DECLARATIONS:
            self.declare(word, source.statement().part(len(word)))
        elif word in _ANY_BLOCK:
            self.block(word, source.statement())
        elif word in _ANY_COMMAND or word == "load_params_and_steady_state":
            self.command(word, source.statement())
        elif word == "verbatim":
            self.matlab += source.verbatim(source.statement()).lines()
        else:
            self.matlab += source.line().lines()

    def add(self, word: str, statement: Statement, content: object = None) -> None:
        self.model.script += [*split(self.matlab), Step(word, statement.place(), content)]
        self.matlab = []

    def assign(self, name: str) -> None:
        kind, start = self.model.kind(name), self.source.position
        try:
            statement = self.source.statement()
            if kind != "parameter":
                raise statement.error(f"'{name}' is a {kind}. Give it a value in an initval block.")
            self.add("assign", statement, blocks.assignment(statement))
        except ModelError as error:  # it may be MATLAB's work on the results, and never reached
            self.source.position = start
            self.add("failed", self.source.line(), str(error))

    def declare(self, word: str, rest: Statement) -> None:
        model = self.model
        if word == "change_type":
            kind, names = rest.bracket()
            if kind.text not in _KINDS:
                raise rest.error("write 'change_type(var) NAMES;', or varexo or parameters.")
            for name in blocks.listed(model, names, *_KINDS.values()):
                model.declared[name] = replace(model.declared[name], kind=_KINDS[kind.text])
        elif rest.text.startswith("("):
            raise rest.error(f"options of '{word}' are not supported. Transform the equations.")
        elif word in _KINDS:
            blocks.declare(model, _KINDS[word], rest)
        else:
            known = model.observed if word == "varobs" else model.predetermined
            known[:] = dict.fromkeys(known + blocks.listed(model, rest, "variable"))

    def block(self, word: str, opening: Statement) -> None:
        inside, rest = opening.part(len(word)).bracket()
        if rest.text:
            raise opening.error(f"a ';' is missing after '{word}'.")
        model, lines = self.model, self.source.block(opening)
        if word not in _BLOCKS:
            self.add("ignored" if word in _IGNORED_BLOCKS else "unfollowed", opening, word)
            return
        options = read_options(inside)
        for name in options.keys() - OF_BLOCKS.get(word, ()):
            raise unsupported(name, options[name].place)
        if "overwrite" in options or "use_calibration" in options:
            self.add("overwrite" if "overwrite" in options else "use_calibration", opening, word)
        if word == "model":
            model.linear |= "linear" in options
            blocks.read_equations(model, lines, partial(inlined, self.folders))
        elif word == "steady_state_model":
            self.steady_lines += lines
        elif word in ("initval", "endval"):
            self.add("initval", opening, blocks.read_guesses(model, lines))
        elif word == "shocks":
            self.add(word, opening, sizes.read_shocks(model, lines))
        elif word == "homotopy_setup":
            self.add(word, opening, blocks.read_homotopy(model, lines))
        elif word == "heteroskedastic_shocks":
            self.add(word, opening, sizes.read_dated(model, lines, "shock", "values|scales"))
        elif word == "conditional_forecast_paths":
            self.add(word, opening, sizes.read_dated(model, lines, "variable", "values"))
        else:
            self.add(word, opening, sizes.read_estimated(model, word, lines))

    def command(self, word: str, statement: Statement) -> None:
        inside, rest = statement.part(len(word)).bracket()
        if word in _IGNORED:
            self.add("ignored", statement, word)
        elif word in _REFUSED_IN_TURN:
            self.add("refused", statement, _refusal(word))
        elif word == "load_params_and_steady_state":
            self.add(word, statement, inside.text.strip("'\""))
        else:
            if not re.fullmatch(r"[\w\s,]*", rest.text) or (rest.text and word in _NO_LIST):
                raise statement.error(f"a ';' is missing after '{word}'.")
            self.add(word, statement, read_options(inside) if word in _COMMANDS else {})


def read_file(path: Path, purpose: str) -> Description:
    """A file's declarations, equations and script. Nothing is computed yet."""
    model = _Reader(path, purpose).read()
    if (script := path.with_name(f"{path.stem}_steadystate.m")).exists():  # Dynare prefers it
        model.steady_state, model.steady_code = (
            [],
            [Step("file", Place(str(script), 1), script.stem)],
        )
    if model.steady_code and purpose == "estimation":
        raise model.steady_code[0].place.error(
            "an estimation cannot follow a steady state that MATLAB code computes. Write its"
            " formulas in steady_state_model, without calls, or its results in an initval block."
        )
    equations = [one for one in model.equations if not one.local]
    if not equations:
        raise ModelError(f"{path} has no equations. Add a 'model; ... end;' block.")
    for other in ("static", "dynamic"):
        count, variables = sum(one.only != other for one in equations), model.names("variable")
        if count != len(variables):
            raise equations[-1].place.error(
                f"the model has {count} equations for {len(variables)} variables."
                " Write one equation per variable."
            )
    return model
