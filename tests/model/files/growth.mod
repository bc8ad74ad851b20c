// Nonlinear, with a numerical steady state, a predetermined variable and correlated shocks.
var c $c$ (long_name='Consumption'), k, n, y, a, g;
predetermined_variables k;
varexo e_a e_g;
parameters alpha beta delta psi rho rate;
alpha = 1/3; rate = 0.04; beta = (1+rate)^(-1/4); delta = 2.5d-2; psi = 1.8; rho = .9;
model;
  # mpk = alpha*y(+1)/k(+1);
  [name='Euler; with a semicolon'] 1/c = beta/c(+1)*(mpk + 1 - delta);
  psi*c/(1-n) = (1-alpha)*y/n;     % labour supply
  y = exp(a)*k^alpha*n^(1-alpha);
  /* the resource constraint,
     with spending a share of steady-state output */
  k(+1) - (1-delta)*k - y + c + 0.2*steady_state(y)*exp(g);
  a = rho*a(-1) + e_a;
  g = 0.8*g(-1) + e_g;
end;
initval; c = 0.6; k = 8; n = 0.3; y = 1; end;
shocks; var e_a; stderr 0.007; var e_g = 0.01^2; corr e_a, e_g = -0.3; end;
steady(tolf=1e-14, maxit=200);
stoch_simul(order=1, irf=25, nograph, noprint, irf_plot_threshold=0);
