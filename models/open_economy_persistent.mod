// The economy of open_economy.mod, with a policy shock that persists (Rudebusch 2002).
// Variables are deviations from their means: nkbr estimates each equation's intercept apart.
// pi, r and r_star are in % a year; y and q are 100 times logs.

var pi     $\pi$   (long_name='Inflation')
    y      $y$     (long_name='Output gap')
    r      $r$     (long_name='Selic rate')
    q      $q$     (long_name='Real exchange rate')
    r_star $r^{*}$ (long_name='US real rate')
    risk   $\xi$   (long_name='Risk premium')
    v      $v$     (long_name='Departure from the rule');

varexo e_as   $\varepsilon^{as}$  (long_name='Supply shock')
       e_is   $\varepsilon^{is}$  (long_name='Demand shock')
       e_mp   $\varepsilon^{mp}$  (long_name='Policy shock')
       e_risk $\varepsilon^{\xi}$ (long_name='Risk shock')
       e_star $\varepsilon^{*}$   (long_name='US rate shock');

parameters delta  (long_name='weight of expected inflation')
           lambda (long_name='slope of the Phillips curve')
           mu     (long_name='weight of expected output')
           phi    (long_name='response of output to the real rate')
           alpha  (long_name='response of output to the real exchange rate')
           rho    (long_name='interest rate smoothing')
           beta   (long_name='policy response to expected inflation')
           gamma  (long_name='policy response to the output gap')
           rho_star $\rho^{*}$   (long_name='persistence of the US real rate')
           rho_risk $\rho^{\xi}$ (long_name='persistence of the risk premium')
           rho_mp   $\rho^{v}$   (long_name='persistence of the policy shock')
           short_run $b$         (long_name='short-run policy response')
           scale_as scale_is scale_mp;

// An illustration. The estimates do not depend on these values.
delta = 0.55;
lambda = 0.1;
mu = 0.55;
phi = 0.05;
alpha = 0.005;
rho = 0.8;
beta = 1.5;
gamma = 0.5;
rho_star = 0.5;
rho_risk = 0.5;
rho_mp = 0.5;
// Keep this at 0. To test the product (1-rho)*beta, nkbr holds beta at 0 and frees it instead.
short_run = 0;
// Factors on the shocks' sizes in some quarters, for a spec with the setting 'scaled'.
scale_as = 1;
scale_is = 1;
scale_mp = 1;

model(linear);
  [name='Phillips curve']
  pi = delta*pi(+1) + (1-delta)*pi(-1) + lambda*y + e_as;
  [name='IS curve']
  y = mu*y(+1) + (1-mu)*y(-1) - phi*(r - pi(+1)) + alpha*q + e_is;
  [name='Policy rule']
  r = rho*r(-1) + (1-rho)*(beta*pi(+1) + gamma*y) + short_run*pi(+1) + v;
  [name='Interest parity']
  q = q(+1) - (r - pi(+1) - r_star)/4 + risk;
  [name='US real rate']
  r_star = rho_star*r_star(-1) + e_star;
  [name='Risk premium']
  risk = rho_risk*risk(-1) + e_risk;
  [name='Departure from the rule']
  v = rho_mp*v(-1) + e_mp;
end;

shocks;
  var e_as; stderr 3;
  var e_is; stderr 1;
  var e_mp; stderr 1;
  var e_risk; stderr 5;
  var e_star; stderr 2;
end;

varobs pi y r q r_star;

estimated_params;
  delta,    0.55,  0, 1;
  lambda,   0.1,   0, 10;
  mu,       0.55,  0, 1;
  phi,      0.05,  -10, 10;
  alpha,    0.005, -10, 10;
  rho,      0.8,   0, 0.999;
  beta,     1.5,   0, 100;
  gamma,    0.5,   0, 100;
  rho_star, 0.5,   -0.999, 0.999;
  rho_risk, 0.5,   0, 0.999;
  rho_mp,   0.5,   0, 0.999;
  stderr e_as,   3, 0.0001, 1000;
  stderr e_is,   1, 0.0001, 1000;
  stderr e_mp,   1, 0.0001, 1000;
  stderr e_risk, 5, 0.0001, 1000;
  stderr e_star, 2, 0.0001, 1000;
end;

stoch_simul(order=1, irf=40, nograph);
