// A three-equation New-Keynesian economy, after Cho and Moreno (2006).
// Variables are deviations from their means: nkbr estimates each equation's intercept apart.

var pi $\pi$ (long_name='Inflation')
    y  $y$   (long_name='Output gap')
    r  $r$   (long_name='Selic rate');

varexo e_as $\varepsilon^{as}$ (long_name='Supply shock')
       e_is $\varepsilon^{is}$ (long_name='Demand shock')
       e_mp $\varepsilon^{mp}$ (long_name='Policy shock');

parameters delta  (long_name='weight of expected inflation')
           lambda (long_name='slope of the Phillips curve')
           mu     (long_name='weight of expected output')
           phi    (long_name='response of output to the real rate')
           rho    (long_name='interest rate smoothing')
           beta   (long_name='policy response to expected inflation')
           gamma  (long_name='policy response to the output gap');

// The thesis's estimates (Table 2.1), in its units: pi in % a quarter, y a fraction, r in % a
// year. It prints no shock sizes. The estimates do not depend on any of these values.
delta = 0.54583;
lambda = 1.66826;
mu = 0.53578;
phi = 0.0005;
rho = 0.92019;
beta = 1.81741;
gamma = 35.26428;

model(linear);
  [name='Phillips curve']
  pi = delta*pi(+1) + (1-delta)*pi(-1) + lambda*y + e_as;
  [name='IS curve']
  y = mu*y(+1) + (1-mu)*y(-1) - phi*(r - pi(+1)) + e_is;
  [name='Policy rule']
  r = rho*r(-1) + (1-rho)*(beta*pi(+1) + gamma*y) + e_mp;
end;

shocks;
  var e_as; stderr 1;
  var e_is; stderr 0.01;
  var e_mp; stderr 1;
end;

varobs pi y r;

// First guess and bounds of the spec fiml, where pi and r are in % a year and y in %.
estimated_params;
  delta,  0.5, 0, 1;
  lambda, 0.1, 0, 10;
  mu,     0.5, 0, 1;
  phi,    0.1, 0, 10;
  rho,    0.8, 0, 0.999;
  beta,   1.5, 0, 100;
  gamma,  0.5, 0, 100;
  stderr e_as, 1, 0.0001, 100;
  stderr e_is, 1, 0.0001, 100;
  stderr e_mp, 1, 0.0001, 100;
end;

stoch_simul(order=1, irf=40, nograph);
