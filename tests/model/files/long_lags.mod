// Linear, with long leads and lags, moving-average and news shocks, and a covariance.
var pi y r annual expected;
varexo u v w;
parameters kappa;
kappa = 0.15;
model(linear);
  pi = 0.4*pi(+1) + 0.2*pi(2) + 0.2*pi(-1) + 0.1*pi(-3) + kappa*y + u + 0.5*u(-1);
  y = 0.5*y(+1) + 0.4*y(-1) - 0.2*(r - pi(+1)) + v(-2) + 0.3*v(+1);
  r = 1 + 0.6*(r(-1) - 1) + 0.4*(1.8*annual(+3) + 0.5*y) + w;
  annual = (pi + pi(-1) + pi(-2) + pi(-3))/4;
  expected = EXPECTATION(-1)(pi + y(+1));
end;
shocks; var u = 0.25; var v = 1; var w = 0.04; var w, u = 0.02; end;
steady(tolf=1e-14);
stoch_simul(order=1, irf=25, nograph, noprint, irf_plot_threshold=0);
