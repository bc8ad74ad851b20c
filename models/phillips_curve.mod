// The hybrid Phillips curve of Gali and Gertler (1999), by month, in deviations from means.
// Marginal cost is given: the study tests this one equation and solves no model.

var pi $\pi$ (long_name='Inflation');

varexo mc $\mathit{mc}$ (long_name='Real marginal cost')
       e  $\varepsilon$ (long_name='Cost shock');

parameters theta (long_name='share of firms that keep their price in a month')
           omega (long_name='share of price changes that follow past inflation')
           beta  (long_name='discount factor');

// The study holds beta at this value, and tries a grid of the other two.
beta = 0.996;
theta = 0.93;
omega = 0.6;

model(linear);
  # k = theta + omega*(1 - theta + theta*beta);
  # gamma_f = theta*beta/k;
  # gamma_b = omega/k;
  # lambda = (1-omega)*(1-theta)*(1-theta*beta)/k;
  [name='Phillips curve']
  pi = gamma_f*pi(+1) + gamma_b*pi(-1) + lambda*mc + e;
end;
