// A New-Keynesian economy with natural output and an inflation target that moves, after
// Bekaert, Cho and Moreno (2010). Variables are deviations from their means.
// It has many stable solutions: nkbr takes the forward one, and prices bonds from it.

var pi     $\pi$     (long_name='Inflation')
    y      $y$       (long_name='Output')
    i      $i$       (long_name='Short rate')
    yn     $y^{n}$   (long_name='Natural output')
    target $\pi^{*}$ (long_name='Inflation target');

varexo e_as      $\varepsilon^{as}$ (long_name='Supply')
       e_is      $\varepsilon^{is}$ (long_name='Demand')
       e_mp      $\varepsilon^{mp}$ (long_name='Policy')
       e_natural $\varepsilon^{n}$  (long_name='Natural output')
       e_target  $\varepsilon^{*}$  (long_name='Target');

parameters delta  (long_name='weight of expected inflation')
           kappa  (long_name='slope of the Phillips curve')
           sigma  (long_name='curvature of utility')
           eta    (long_name='strength of habit')
           rho    (long_name='interest rate smoothing')
           beta   (long_name='policy response to expected inflation')
           gamma  (long_name='policy response to the output gap')
           lambda (long_name='persistence of natural output')
           omega  (long_name='smoothing of the target')
           d      (long_name='weight of the future in long-run inflation');

// Round values with a stable solution, which the recovery exercise simulates. They are not
// estimates: the paper's, in config/published/term_structure.csv, are explosive.
delta = 0.6;
kappa = 0.1;
sigma = 3;
eta = 4;
rho = 0.7;
beta = 1.5;
gamma = 0.3;
lambda = 0.9;
omega = 0.8;
d = 0.985;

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
end;

shocks;
  var e_as; stderr 1.2;
  var e_is; stderr 0.7;
  var e_mp; stderr 0.8;
  var e_natural; stderr 1.4;
  var e_target; stderr 0.7;
end;

// Term spreads are observed too, and reveal yn and target.
varobs pi y i;

// First guess and bounds. The five shock sizes are always estimated. Kappa and beta stay above
// zero, where natural output or the target could leave no trace in the spreads.
estimated_params;
  delta,  0.5, 0, 1;
  kappa,  0.2, 0.0001, 10;
  sigma,  2, 0.01, 100;
  eta,    2, 0, 100;
  rho,    0.5, 0, 0.999;
  beta,   2, 0.01, 20;
  gamma,  0.5, 0, 20;
  lambda, 0.5, 0, 0.999;
  omega,  0.5, 0, 0.999;
  d,      0.5, 0, 0.999;
end;
