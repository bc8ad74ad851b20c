// A forward-looking New-Keynesian model with persistent shocks. See docs/own-models.md.
// The same file serves maximum likelihood, which takes its bounds from the priors, and Bayes.

var pi (long_name='Inflation, % a year')
    y  (long_name='Output gap, %')
    r  (long_name='Selic rate, % a year')
    u  (long_name='Cost push')
    g  (long_name='Demand');

varexo e_u (long_name='Cost-push shock')
       e_g (long_name='Demand shock')
       e_r (long_name='Policy shock');

parameters beta    (long_name='discount factor')
           theta   (long_name='share of prices fixed each quarter')
           sigma   (long_name='inverse elasticity of substitution')
           rho     (long_name='interest rate smoothing')
           phi_pi  (long_name='policy response to inflation')
           phi_y   (long_name='policy response to the output gap')
           rho_u   (long_name='persistence of the cost push')
           rho_g   (long_name='persistence of demand');

beta = 0.99;
theta = 0.75;
sigma = 2;

model(linear);
  # kappa = (1-theta)*(1-beta*theta)/theta;
  [name='Phillips curve']
  pi = beta*pi(+1) + 4*kappa*y + u;
  [name='IS curve']
  y = y(+1) - (r - pi(+1))/(4*sigma) + g;
  [name='Policy rule']
  r = rho*r(-1) + (1-rho)*(phi_pi*pi + phi_y*y) + e_r;
  @#for x in ["u", "g"]
  @{x} = rho_@{x}*@{x}(-1) + e_@{x};
  @#endfor
end;

varobs pi y r;

estimated_params;
  theta,  0.75, 0.01, 0.99, beta_pdf,   0.75, 0.1;
  sigma,  2,    0.1,  20,   gamma_pdf,  2,    0.75;
  rho,    0.8,  0,    0.99, beta_pdf,   0.7,  0.15;
  phi_pi, 1.5,  1.01, 10,   gamma_pdf,  1.5,  0.3;
  phi_y,  0.5,  0,    10,   gamma_pdf,  0.5,  0.25;
  rho_u,  0.5,  0,    0.99, beta_pdf,   0.5,  0.2;
  rho_g,  0.8,  0,    0.99, beta_pdf,   0.5,  0.2;
  stderr e_u, 1, 0.01, 20, inv_gamma_pdf, 1, 2;
  stderr e_g, 1, 0.01, 20, inv_gamma_pdf, 1, 2;
  stderr e_r, 1, 0.01, 20, inv_gamma_pdf, 1, 2;
end;
