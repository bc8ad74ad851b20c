import numpy as np
import pytest
from scipy import integrate, stats

from nkbr.errors import ModelError
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.estimate.sampling.priors import Prior, read_priors
from nkbr.model.model import load_model


@pytest.mark.parametrize(
    "fields",
    [
        ("beta", 0.7, 0.1),
        ("beta", 0.5, 0.4, -1, 2),
        ("gamma", 0.25, 0.1),
        ("gamma", 1.5, 0.2, 1),
        ("normal", -2, 0.35),
        ("uniform", 1, 0.5),
        ("inv_gamma", 0.5, 0.1),
        ("inv_gamma1", 2.5, 0.3, 1),
        ("inv_gamma2", 0.5, 0.2, 0.1),
        ("weibull", 2, 0.7, 0.5),
    ],
)
def test_density_has_the_moments_asked_for_and_matches_its_quantiles(fields):
    prior = Prior.of(*fields)

    def integral(power, upper=prior.upper):
        return integrate.quad(
            lambda x: x**power * np.exp(prior.log_density(x)), prior.lower, upper
        )[0]

    mean, sd = fields[1:3]
    assert [integral(k) for k in range(3)] == pytest.approx([1, mean, mean**2 + sd**2], rel=1e-6)
    assert integral(0, float(prior.quantile(0.3))) == pytest.approx(0.3, rel=1e-6)


def test_inverse_gammas_of_infinite_variance_have_two_and_four_degrees_of_freedom():
    first, second = Prior.of("inv_gamma", 0.01, np.inf), Prior.of("inv_gamma2", 0.01, np.inf)
    variance = stats.invgamma(1, scale=0.01**2 / np.pi)
    assert first.log_density(0.02) == pytest.approx(variance.logpdf(0.02**2) + np.log(0.04))
    assert second.log_density(0.02) == pytest.approx(stats.invgamma(2, scale=0.01).logpdf(0.02))


def test_a_cut_prior_keeps_its_density_and_moves_its_quantiles():
    prior = Prior.of("normal", 1.05, 0.35, 1)
    assert prior.log_density(1.2) == pytest.approx(stats.norm(1.05, 0.35).logpdf(1.2))
    assert prior.log_density(0.99) == -np.inf
    cut = stats.truncnorm(-0.05 / 0.35, np.inf, 1.05, 0.35)
    assert prior.quantile(np.array([0.1, 0.9])) == pytest.approx(cut.ppf([0.1, 0.9]))


def model_with(tmp_path, line):
    file = tmp_path / "ar.mod"
    file.write_text(
        "var y; varexo e; parameters rho;\nmodel; y = rho*y(-1) + e; end;\n"
        f"estimated_params;\nstderr e, inv_gamma_pdf, 0.1, inf;\n{line};\nend;\nvarobs y;"
    )
    return load_model(file, "estimation")


def test_box_lies_in_the_support(tmp_path):
    box = prior_box(model_with(tmp_path, "rho, uniform_pdf, , , -0.5, 0.9"))
    assert np.c_[box.start, box.lower, box.upper] == pytest.approx(
        np.array([[0.1, 0, np.inf], [0.2, -0.5, 0.9]])
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rho, 0.5, 0, 1", "has no prior"),
        ("rho, beta_pdf, 0.5, 0.6", "below 0.5"),
        ("rho, beta_pdf, 1.5, 0.1", "inside the support"),
        ("rho, cauchy_pdf, 0.5, 0.1", "is unknown"),
        ("rho, gamma_pdf, 0.5", "positive standard deviation"),
        ("rho, normal_pdf, 0.5, inf", "finite standard deviation"),
        ("rho, uniform_pdf, , , 1, 0", "two ends in order"),
        ("rho, 2.5, 2, 3, beta_pdf, 0.5, 0.1", "no mass"),
    ],
)
def test_a_bad_prior_is_refused_with_its_line(tmp_path, line, message):
    with pytest.raises(ModelError, match=rf"ar\.mod\D+5.*{message}"):
        read_priors(model_with(tmp_path, line))
