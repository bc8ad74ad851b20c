// The economy of term_structure.mod with a term premium that moves, and with priors.
// Variables are deviations from their means. nkbr takes the forward solution, and prices bonds:
// the n-quarter spread is the mean of (i - premium) expected over n quarters, less its value now.
// So the premium's share in a yield grows from 0 at one quarter toward 1 at the far end, as it
// does when a bond's expected excess return is proportional to its duration.

var pi      $\pi$     (long_name='Inflation')
    y       $y$       (long_name='Output')
    i       $i$       (long_name='Short rate')
    yn      $y^{n}$   (long_name='Natural output')
    target  $\pi^{*}$ (long_name='Inflation target')
    premium $p$       (long_name='Term premium');

varexo e_as      $\varepsilon^{as}$ (long_name='Supply')
       e_is      $\varepsilon^{is}$ (long_name='Demand')
       e_mp      $\varepsilon^{mp}$ (long_name='Policy')
       e_natural $\varepsilon^{n}$  (long_name='Natural output')
       e_target  $\varepsilon^{*}$  (long_name='Target')
       e_premium $\varepsilon^{p}$  (long_name='Term premium');

parameters delta    (long_name='weight of expected inflation')
           kappa    (long_name='slope of the Phillips curve')
           sigma    (long_name='curvature of utility')
           eta      (long_name='strength of habit')
           rho      (long_name='interest rate smoothing')
           beta     (long_name='policy response to expected inflation')
           gamma    (long_name='policy response to the output gap')
           lambda   (long_name='persistence of natural output')
           omega    (long_name='smoothing of the target')
           d        (long_name='weight of the future in long-run inflation')
           psi      (long_name='persistence of the term premium')
           noise_1y (long_name='size of the error in the 1-year spread')
           noise_2y (long_name='size of the error in the 2-year spread')
           noise_5y (long_name='size of the error in the 5-year spread');

delta = 0.6;
kappa = 0.1;
sigma = 6;
eta = 6;
rho = 0.8;
beta = 1.5;
gamma = 1;
lambda = 0.9;
omega = 0.8;
d = 0.97;
psi = 0.8;
noise_1y = 0.2;
noise_2y = 0.2;
noise_5y = 0.2;

model(linear);
  # mu = sigma/(sigma + eta);
  # phi = 1/(sigma + eta);
  # phi_1 = d/(1 + d*omega);
  # phi_2 = omega/(1 + d*omega);
  # phi_3 = 1 - phi_1 - phi_2;
  [name='Phillips curve']
  pi = delta*pi(+1) + (1-delta)*pi(-1) + kappa*(y - yn) + e_as;
  [name='IS curve']
  y = mu*y(+1) + (1-mu)*y(-1) - phi*(i - pi(+1)) + e_is;
  [name='Policy rule']
  i = rho*i(-1) + (1-rho)*(beta*(pi(+1) - target) + gamma*(y - yn)) + e_mp;
  [name='Natural output']
  yn = lambda*yn(-1) + e_natural;
  [name='Inflation target']
  target = phi_1*target(+1) + phi_2*target(-1) + phi_3*pi + e_target;
  [name='Term premium']
  premium = psi*premium(-1) + e_premium;
end;

shocks;
  var e_as; stderr 0.6;
  var e_is; stderr 0.6;
  var e_mp; stderr 0.6;
  var e_natural; stderr 1;
  var e_target; stderr 0.3;
  var e_premium; stderr 0.8;
end;

// The 1-, 2- and 5-year spreads are observed too, each with its own error.
varobs pi y i;

// Shape, mean and standard deviation. All shocks have one prior, so that none is favoured.
// The priors are wide: under narrower ones the intervals miss the truth too often.
// Rates are in % a year, so sigma and eta are four times their usual quarterly values.
estimated_params;
  delta,  beta_pdf, 0.5, 0.2;
  kappa,  gamma_pdf, 0.2, 0.18;
  sigma,  gamma_pdf, 15, 13;
  eta,    gamma_pdf, 15, 13;
  rho,    beta_pdf, 0.65, 0.2;
  beta,   gamma_pdf, 2, 1.3;
  gamma,  gamma_pdf, 1, 0.8;
  lambda, beta_pdf, 0.75, 0.18;
  omega,  uniform_pdf, , , 0, 1;
  d,      uniform_pdf, , , 0, 1;
  psi,    beta_pdf, 0.65, 0.2;
  stderr e_as,      gamma_pdf, 1, 0.85;
  stderr e_is,      gamma_pdf, 1, 0.85;
  stderr e_mp,      gamma_pdf, 1, 0.85;
  stderr e_natural, gamma_pdf, 1, 0.85;
  stderr e_target,  gamma_pdf, 1, 0.85;
  stderr e_premium, gamma_pdf, 1, 0.85;
  noise_1y, gamma_pdf, 0.25, 0.2;
  noise_2y, gamma_pdf, 0.25, 0.2;
  noise_5y, gamma_pdf, 0.25, 0.2;
end;

estimated_params_init(use_calibration);
end;
