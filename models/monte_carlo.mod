// The data-generating process of the Monte Carlo study, after Linde (2005).

var pi (long_name='Inflation')
    y  (long_name='Output gap')
    r  (long_name='Interest rate')
    u_pi $u^{\pi}$ u_y $u^{y}$ u_r $u^{r}$;

varexo e_pi $\varepsilon^{\pi}$ e_y $\varepsilon^{y}$ e_r $\varepsilon^{r}$;

parameters omega_f  (long_name='weight of expected inflation')
           gamma    (long_name='slope of the Phillips curve')
           beta_f   (long_name='weight of expected output')
           beta_r   (long_name='response of output to the real rate')
           rho      (long_name='interest rate smoothing')
           gamma_pi (long_name='policy response to inflation')
           gamma_y  (long_name='policy response to the output gap')
           rho_pi   (long_name='persistence of the supply shock')
           rho_y    (long_name='persistence of the demand shock')
           rho_r    (long_name='persistence of the policy shock');

// The US calibration. config/studies/monte_carlo.yaml derives the others from it.
omega_f = 0.3;
gamma = 0.13;
beta_f = 0.3;
beta_r = 0.09;
rho = 0.5;
gamma_pi = 1.5;
gamma_y = 0.5;
rho_pi = 0;
rho_y = 0.5;
rho_r = 0.8;

model(linear);
  [name='Phillips curve']
  pi = omega_f*pi(+1) + (1-omega_f)*pi(-1) + gamma*y + u_pi;
  [name='IS curve']
  y = beta_f*y(+1) + (1-beta_f)*y(-1) - beta_r*(r - pi(+1)) + u_y;
  [name='Policy rule']
  r = (1-rho)*(gamma_pi*pi + gamma_y*y) + rho*r(-1) + u_r;
  [name='Shocks']
  u_pi = rho_pi*u_pi(-1) + e_pi;
  u_y = rho_y*u_y(-1) + e_y;
  u_r = rho_r*u_r(-1) + e_r;
end;

// The thesis lists these sizes, but our copy lost their labels. The study tries every order.
shocks;
  var e_pi; stderr 0.5;
  var e_y; stderr 0.288;
  var e_r; stderr 0.252;
end;

varobs pi y r;

// The first guesses are deliberately not the true values of any calibration.
estimated_params;
  omega_f,  0.5, 0, 1;
  gamma,    0.2, 0, 5;
  beta_f,   0.5, 0, 1;
  beta_r,   0.2, 0, 5;
  rho,      0.7, 0, 0.999;
  gamma_pi, 1.8, 0, 20;
  gamma_y,  0.7, 0, 20;
  rho_pi,   0.3, -0.999, 0.999;
  rho_y,    0.3, -0.999, 0.999;
  rho_r,    0.3, -0.999, 0.999;
  stderr e_pi, 0.4, 0.0001, 100;
  stderr e_y,  0.4, 0.0001, 100;
  stderr e_r,  0.4, 0.0001, 100;
end;

stoch_simul(order=1, irf=40, nograph);
