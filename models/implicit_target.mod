// Christiano, Eichenbaum and Evans (2005), with the policy rule of Amisano and Tristani (2010):
// the inflation target is a random walk, or an AR(1) process if rho_star is below 1. Variables are
// logarithms, except the target and the observed ones, which are in percent. Inflation and the
// interest rate are relative to the target.

var y (long_name='Output')
    c (long_name='Consumption')
    inv $i$ (long_name='Investment')
    k (long_name='Capital')
    L $l$ (long_name='Hours')
    w (long_name='Real wage')
    pi (long_name='Inflation over the target')
    R $r$ (long_name='Interest rate over the target')
    lam $\lambda$ (long_name='Marginal utility')
    q (long_name='Price of capital')
    u (long_name='Utilisation of capital')
    rk $r^k$ (long_name='Rental rate of capital')
    s (long_name='Marginal cost')
    Fp $f^p$ (long_name='Discounted revenue of a price setter')
    Kp $n^p$ (long_name='Discounted cost of a price setter')
    Dp $\Delta$ (long_name='Price dispersion')
    Fw $f^w$ (long_name='Discounted income of a wage setter')
    Kw $n^w$ (long_name='Discounted disutility of a wage setter')
    d (long_name='Preference for consumption')
    mu (long_name='Markup disturbance')
    g (long_name='Growth of the gross target')
    target $T$ (long_name='Implicit target')
    inflation $\pi^{obs}$ (long_name='Inflation')
    selic $r^{obs}$ (long_name='Selic rate')
    output $y^{obs}$ (long_name='Output');

varexo e_r $\varepsilon^r$ (long_name='Policy shock')
       e_star $\varepsilon^T$ (long_name='Target shock')
       e_mu $\varepsilon^\mu$ (long_name='Markup shock')
       e_d $\varepsilon^d$ (long_name='Demand shock');

parameters b (long_name='habit in consumption')
           beta (long_name='discount factor')
           alpha (long_name='share of capital')
           delta (long_name='depreciation rate')
           kappa (long_name='cost of changing investment')
           sig_a $\sigma_a$ (long_name='curvature of the cost of utilisation')
           rho_pi (long_name='policy response to inflation')
           rho_y (long_name='policy response to output')
           rho_r (long_name='interest rate smoothing')
           xi_w (long_name='share of wages not reset')
           xi_p (long_name='share of prices not reset')
           lambda_w (long_name='wage markup')
           lambda_f (long_name='price markup')
           rho_d (long_name='persistence of demand shocks')
           rho_mu (long_name='persistence of markup shocks')
           rho_star $\rho_T$ (long_name='persistence of the target')
           sd_r $\sigma_r$ (long_name='size of policy shocks')
           sd_star $\sigma_T$ (long_name='size of target shocks')
           sd_mu $\sigma_\mu$ (long_name='size of markup shocks')
           sd_d $\sigma_d$ (long_name='size of demand shocks')
           real_rate $\bar r$ (long_name='mean real interest rate, % a year')
           first_target $T_0$ (long_name='mean of the target, or its start if it has none, % a year');

b = 0.74;  beta = 0.989;  alpha = 0.448;  delta = 0.015;  kappa = 2.48;  sig_a = 0.01;
rho_pi = 2;  rho_y = 0.25;  rho_r = 0.6;
xi_w = 0.75;  xi_p = 0.65;  lambda_w = 1.05;  lambda_f = 1.45;
rho_d = 0.8;  rho_mu = 0.5;  rho_star = 1;
sd_r = 0.0005;  sd_star = 0.0001;  sd_mu = 0.01;  sd_d = 0.02;
real_rate = 6;  first_target = 4.5;  // the study sets both from each sample

model;
  # eta_p = lambda_f/(lambda_f-1);
  # eta_w = lambda_w/(lambda_w-1);
  # nu = 1/beta - 1 + delta;
  // Indexed prices and wages relative to the average, growth of investment, the discount factor
  // and the cost of utilisation. A name that ends in _next is for the following month.
  # x = pi(-1) - pi - g;
  # x_next = pi - pi(+1) - g(+1);
  # z = x + w(-1) - w;
  # z_next = x_next + w - w(+1);
  # G = exp(inv - inv(-1));
  # G_next = exp(inv(+1) - inv);
  # M_next = beta*exp(lam(+1) - lam);
  # A = nu*(exp(u) - 1 + sig_a/2*(exp(u) - 1)^2);
  # A_next = nu*(exp(u(+1)) - 1 + sig_a/2*(exp(u(+1)) - 1)^2);

  [name='Marginal utility']
  exp(lam) = exp(d)/(exp(c) - b*exp(c(-1))) - beta*b*exp(d(+1))/(exp(c(+1)) - b*exp(c));
  [name='Bonds']
  1 = M_next*exp(R - pi(+1) - g(+1));
  [name='Capital']
  exp(k) = (1-delta)*exp(k(-1)) + (1 - kappa/2*(G-1)^2)*exp(inv);
  [name='Price of capital']
  exp(q) = M_next*(exp(rk(+1) + u(+1)) - A_next + (1-delta)*exp(q(+1)));
  [name='Investment']
  1 = exp(q)*(1 - kappa/2*(G-1)^2 - kappa*(G-1)*G) + M_next*exp(q(+1))*kappa*(G_next-1)*G_next^2;
  [name='Utilisation']
  exp(rk) = nu*(1 + sig_a*(exp(u) - 1));
  [name='Marginal cost']
  s = alpha*(rk - log(alpha)) + (1-alpha)*(w + R - log(1-alpha));
  [name='Factor demand']
  u + k(-1) - L = log(alpha/(1-alpha)) + w + R - rk;
  [name='Price setting']
  1 = exp(lam + y - Fp) + beta*xi_p*exp((1-eta_p)*x_next + Fp(+1) - Fp);
  1 = lambda_f*exp(mu + lam + y + s - Kp) + beta*xi_p*exp(-eta_p*x_next + Kp(+1) - Kp);
  1 = xi_p*exp((1-eta_p)*x) + (1-xi_p)*exp((1-eta_p)*(Kp - Fp));
  [name='Price dispersion']
  exp(Dp) = (1-xi_p)*exp(-eta_p*(Kp - Fp)) + xi_p*exp(Dp(-1) - eta_p*x);
  [name='Wage setting']
  1 = exp(lam + w + L - Fw) + beta*xi_w*exp((1-eta_w)*z_next + Fw(+1) - Fw);
  1 = 2*lambda_w*exp(2*L - Kw) + beta*xi_w*exp(-2*eta_w*z_next + Kw(+1) - Kw);
  1 = xi_w*exp((1-eta_w)*z) + (1-xi_w)*exp((1-eta_w)/(1+eta_w)*(Kw - Fw));
  [name='Production']
  Dp + y = alpha*(u + k(-1)) + (1-alpha)*L;
  [name='Resources']
  exp(y) = exp(c) + exp(inv) + A*exp(k(-1));
  [name='Policy rule']
  R = (1-rho_r)*(-log(beta) + rho_pi*pi + rho_y*(y - steady_state(y))/12)
      + rho_r*(R(-1) - g) + sd_r*e_r;
  [name='Demand']
  d = rho_d*d(-1) + sd_d*e_d;
  [name='Markup']
  mu = rho_mu*mu(-1) + sd_mu*e_mu;
  [name='Target']
  g = (1-rho_star)*(first_target - target(-1))/1200 + sd_star*e_star;
  target = target(-1) + 1200*g;
  [name='Observed inflation']
  inflation = target + 1200*pi;
  [name='Observed Selic']
  selic = real_rate + target + 1200*(R + log(beta));
  [name='Observed output']
  output = 100*(y - steady_state(y));
end;

steady_state_model;
  pi = 0;  q = 0;  u = 0;  Dp = 0;  d = 0;  mu = 0;  g = 0;
  R = -log(beta);
  rk = log(1/beta - 1 + delta);
  s = -log(lambda_f);
  w = (s - alpha*(rk - log(alpha)))/(1-alpha) + log(1-alpha) - R;
  k_hour = log(alpha/(1-alpha)) + w + R - rk;
  c_hour = log(exp(alpha*k_hour) - delta*exp(k_hour));
  L = (log((1 - beta*b)/(1-b)/(2*lambda_w)) + w - c_hour)/2;
  k = k_hour + L;
  c = c_hour + L;
  y = alpha*k_hour + L;
  inv = log(delta) + k;
  lam = log((1 - beta*b)/(1-b)) - c;
  Fp = lam + y - log(1 - beta*xi_p);
  Kp = Fp;
  Fw = lam + w + L - log(1 - beta*xi_w);
  Kw = Fw;
  target = first_target;
  inflation = target;
  selic = real_rate + target;
  output = 0;
end;

varobs inflation selic output;

shocks;
  var e_r; stderr 1;
  var e_star; stderr 1;
  var e_mu; stderr 1;
  var e_d; stderr 1;
  var inflation; stderr 0.1;
  var selic; stderr 0.1;
  var output; stderr 0.5;
end;

// The first seven priors are the paper's. It gives none for the shocks.
estimated_params;
  rho_pi,   normal_pdf, 2, 0.35;
  rho_y,    gamma_pdf, 0.25, 0.1;
  rho_r,    beta_pdf, 0.6, 0.15;
  xi_w,     beta_pdf, 0.75, 0.1;
  xi_p,     beta_pdf, 0.65, 0.1;
  lambda_w, normal_pdf, 1.05, 0.35, 1;
  lambda_f, normal_pdf, 1.45, 0.35, 1;
  rho_d,    beta_pdf, 0.7, 0.15;
  rho_mu,   beta_pdf, 0.5, 0.2;
  sd_r,     inv_gamma_pdf, 0.0004, inf;
  sd_star,  gamma_pdf, 0.0001, 0.00005;
  sd_mu,    inv_gamma_pdf, 0.01, inf;
  sd_d,     inv_gamma_pdf, 0.05, inf;
end;

stoch_simul(order=2, pruning, irf=0, nomoments, nofunctions, nograph);
