"""Dynare's options: which nkbr obeys, which are harmless, and so which it refuses."""

import re
from typing import Any

from nkbr.model.language.description import Option
from nkbr.model.language.source import NAME, Place, Statement
from nkbr.model.language.tokens import NUMBER


def words(text: str) -> frozenset[str]:
    """The words of a text."""
    return frozenset(text.split())


SOLVING = words(
    "qz_criterium loglinear relative_irf nocheck tolf homotopy_mode homotopy_steps order"
)
# These say which data is used, which likelihood, and what is wanted of the estimation.
ESTIMATION = words("""datafile xls_sheet xls_range first_obs nobs presample prefilter logdata
    diffuse_filter lik_init heteroskedastic_filter noconstant prior_trunc mode_compute mode_file
    mh_replic mh_nblocks mh_drop mh_conf_sig forecast""")
# These change an estimate, in ways that nkbr does not follow, and nothing else.
OTHER_ESTIMATORS = words("""dsge_var dsge_varlag endogenous_prior filter_algorithm
    number_of_particles resampling resampling_threshold resampling_method proposal_approximation
    distribution_approximation nonlinear_filter_initialization particle_filter_options particle
    harvey_scale_factor""")
# These change the solution, so they are accepted only when they are set to 0.
SWITCHES = words("partial_information risky_steadystate aces_solver usepartinfo")
# What is printed, drawn, stored or computed besides.
_OUTPUT = """irf irf_shocks irf_plot_threshold impulse_responses irf_in_percent ar periods drop
    replic simul_replic simul simul_seed simul_algo pruning hp_filter one_sided_hp_filter
    bandpass_filter bandpass hp_ngrid filtered_theoretical_moments_grid spectral_density
    spectraldensity
    conditional_variance_decomposition contemporaneous_correlation nocorr nomoments nofunctions
    nodecomposition nograph graph nodisplay graph_format noprint print tex debug verbosity
    console_mode nointeractive dr_display_tol plot_priors mode_check mode_check_neighbourhood_size
    mode_check_symmetric_plots mode_check_number_of_points bayesian_irf moments_varendo smoother
    filtered_vars filter_step_ahead filter_covariance filter_decomposition updated_covariance
    smoothed_state_uncertainty smoother_redux selected_variables_only consider_all_endogenous
    consider_only_observed consider_all_endogenous_and_auxiliary sub_draws conf_sig
    posterior_nograph posterior_graph posterior_max_subsample_draws no_posterior_kernel_density
    nodiagnostic taper_steps geweke_interval raftery_lewis_diagnostics raftery_lewis_qrs
    mh_posterior_mode_estimation silent_optimizer dirname minimal_workspace"""
# Other algorithms for the same answer, and their tolerances.
_ALGORITHMS = """solve_algo maxit maxit_ steady tolx solve_tolx markowitz dynatol slowc
    homotopy_force_continue stack_solve_algo dr dr_algo aim_solver k_order_solver threads
    dr_cycle_reduction dr_cycle_reduction_tol dr_logarithmic_reduction
    dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter qz_zero_threshold sylvester
    sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol
    lyapunov_complex_threshold schur_vec_tol kalman_algo kalman_tol diffuse_kalman_tol riccati_tol
    fast_kalman_filter use_univariate_filters_if_singularity_is_detected
    keep_kalman_algo_if_singularity_is_detected rescale_prediction_error_covariance
    analytic_derivation analytic_derivation_mode optim optim_opt huge_number cova_compute hessian
    use_penalized_objective_for_hessian additional_optimizer_steps mh_jscale mh_tune_jscale
    mh_tune_guess mh_init_scale mh_init_scale_factor mh_recover mh_initialize_from_previous_mcmc
    load_mh_file load_results_after_load_mh mcmc_jumping_covariance posterior_sampling_method
    posterior_sampler_options"""
HARMLESS = words(f"{_OUTPUT} {_ALGORITHMS}")
# Of a block, each for itself. Those of `model` only choose how Dynare stores the equations.
OF_BLOCKS = {
    "model": words("""linear use_dll block bytecode cutoff mfs no_static balanced_growth_test_tol
        differentiate_forward_vars parallel_local_files"""),
    "initval": words("all_values_required"),
    "endval": words("all_values_required"),
    "shocks": words("overwrite"),
    "heteroskedastic_shocks": words("overwrite"),
    "estimated_params": words("overwrite"),
    "estimated_params_init": words("use_calibration"),
}
# Fields of options_ that are not named like the option.
FIELDS = {"steadystate.nocheck": "nocheck", "solve_tolf": "tolf", "mh_nblck": "mh_nblocks"}


def _value(text: str) -> Any:
    if re.fullmatch(rf"[-+]?{NUMBER}", text):
        value = float(text.lower().replace("d", "e"))
        return int(value) if value.is_integer() else value
    if span := re.fullmatch(r"\[?\s*([0-9]{1,5})\s*:\s*([0-9]{1,5})\s*\]?", text):
        return list(range(int(span[1]), int(span[2]) + 1))
    if re.fullmatch(r"[\[(][^][()]*[\])]", text):
        return [_value(item) for item in re.findall(r"""'[^']*'|[^\s,;]+""", text[1:-1])]
    return {"true": True, "false": False}.get(text.lower(), text.strip("'\""))


def read_options(inside: Statement) -> dict[str, Option]:
    """``a, b=1, c='text'``."""
    options = {}
    for one in inside.fields():
        if found := re.fullmatch(rf"(?s)({NAME})\s*(?:=\s*(.+))?", one.text):
            value = _value(found[2]) if found[2] else True
            options[found[1].lower()] = Option(value, (found[2] or "").strip("'\""), one.place())
        elif one.text:
            raise one.error(f"write the option '{one.text[:40]}' as NAME or NAME=VALUE.")
    return options


def unsupported(name: str, place: Place) -> Exception:
    """The error for an option that is neither obeyed nor known to be harmless."""
    return place.error(
        f"the option '{name}' is not supported, and may change the answer. Check its spelling, or"
        " remove it."
    )
