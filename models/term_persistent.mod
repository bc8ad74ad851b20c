// The economy of term_premium.mod, in which supply, demand and policy shocks may persist.
// The target is AR(1), as in the paper's estimate, where inflation has no weight in it.
// Bonds are priced as in that file, and the priors that the two share are the same.

var pi      $\pi$     (long_name='Inflation')
    y       $y$       (long_name='Output')
    i       $i$       (long_name='Short rate')
    yn      $y^{n}$   (long_name='Natural output')
    target  $\pi^{*}$ (long_name='Inflation target')
    premium $p$       (long_name='Term premium')
    u_as    $u^{as}$  (long_name='Supply disturbance')
    u_is    $u^{is}$  (long_name='Demand disturbance')
    u_mp    $u^{mp}$  (long_name='Policy disturbance');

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
           omega    (long_name='persistence of the target')
           psi      (long_name='persistence of the term premium')
           rho_as   (long_name='persistence of the supply shock')
           rho_is   (long_name='persistence of the demand shock')
           rho_mp   (long_name='persistence of the policy shock')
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
psi = 0.8;
rho_as = 0.5;
rho_is = 0.5;
rho_mp = 0.5;
noise_1y = 0.2;
noise_2y = 0.2;
noise_5y = 0.2;

model(linear);
  # mu = sigma/(sigma + eta);
  # phi = 1/(sigma + eta);
  [name='Phillips curve']
  pi = delta*pi(+1) + (1-delta)*pi(-1) + kappa*(y - yn) + u_as;
  [name='IS curve']
  y = mu*y(+1) + (1-mu)*y(-1) - phi*(i - pi(+1)) + u_is;
  [name='Policy rule']
  i = rho*i(-1) + (1-rho)*(beta*(pi(+1) - target) + gamma*(y - yn)) + u_mp;
  [name='Natural output']
  yn = lambda*yn(-1) + e_natural;
  [name='Inflation target']
  target = omega*target(-1) + e_target;
  [name='Term premium']
  premium = psi*premium(-1) + e_premium;
  [name='Supply disturbance']
  u_as = rho_as*u_as(-1) + e_as;
  [name='Demand disturbance']
  u_is = rho_is*u_is(-1) + e_is;
  [name='Policy disturbance']
  u_mp = rho_mp*u_mp(-1) + e_mp;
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
  psi,    beta_pdf, 0.65, 0.2;
  rho_as, beta_pdf, 0.5, 0.27;
  rho_is, beta_pdf, 0.5, 0.27;
  rho_mp, beta_pdf, 0.5, 0.27;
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
