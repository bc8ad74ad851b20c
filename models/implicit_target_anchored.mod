// The model of implicit_target.mod, made monthly and linear, with a neutral real rate that drifts
// and a survey's forecast of inflation among the observables (Del Negro and Eusepi 2011).
// Variables are log deviations from the steady state, except those from mu on, which are in percent.

var y (long_name='Output')
    c (long_name='Consumption')
    inv $i$ (long_name='Investment')
    k (long_name='Capital')
    L $l$ (long_name='Hours')
    w (long_name='Real wage')
    pi (long_name='Inflation over the target')
    R $r$ (long_name='Interest rate over the target and the neutral rate')
    lam $\lambda$ (long_name='Marginal utility')
    q (long_name='Price of capital')
    u (long_name='Utilisation of capital')
    x (long_name='Change in inflation')
    z (long_name='Wage inflation beyond indexation')
    d (long_name='Preference for consumption')
    mu (long_name='Cost push')
    v (long_name='Departure from the policy rule')
    n (long_name='Passing inflation')
    miss $m$ (long_name='Survey less the model forecast')
    target $T$ (long_name='Implicit target')
    neutral $N$ (long_name='Neutral real rate')
    inflation $\pi^{obs}$ (long_name='Inflation')
    selic $r^{obs}$ (long_name='Selic rate')
    output $y^{obs}$ (long_name='Output')
    focus $f^{obs}$ (long_name='Focus forecast for 12 months');

varexo e_r $\varepsilon^r$ (long_name='Policy shock')
       e_star $\varepsilon^T$ (long_name='Target shock')
       e_mu $\varepsilon^\mu$ (long_name='Markup shock')
       e_d $\varepsilon^d$ (long_name='Demand shock')
       e_n $\varepsilon^N$ (long_name='Neutral-rate shock')
       e_p $\varepsilon^n$ (long_name='Passing price shock')
       e_m $\varepsilon^m$ (long_name='Survey shock');

parameters b (long_name='habit in consumption')
           beta (long_name='discount factor')
           alpha (long_name='share of capital')
           delta (long_name='depreciation rate')
           kappa (long_name='cost of changing investment')
           sig_a $\sigma_a$ (long_name='curvature of the cost of utilisation')
           lambda_w (long_name='wage markup')
           lambda_f (long_name='price markup')
           rho_pi (long_name='policy response to inflation')
           rho_y (long_name='policy response to output')
           rho_r (long_name='interest rate smoothing')
           xi_w (long_name='share of wages not reset')
           xi_p (long_name='share of prices not reset')
           rho_d (long_name='persistence of demand shocks')
           rho_mu (long_name='persistence of markup shocks')
           rho_v (long_name='persistence of policy shocks')
           rho_n (long_name='persistence of passing inflation')
           rho_m (long_name='persistence of survey errors')
           sd_policy $\sigma_v$ (long_name='size of policy shocks')
           sd_target $\sigma_T$ (long_name='size of target shocks')
           sd_neutral $\sigma_N$ (long_name='size of neutral-rate shocks')
           sd_push $\sigma_\mu$ (long_name='size of markup shocks')
           sd_d $\sigma_d$ (long_name='size of demand shocks')
           sd_passing $\sigma_n$ (long_name='size of passing price shocks')
           sd_miss $\sigma_m$ (long_name='size of survey shocks')
           crisis $\psi$ (long_name='size of shocks to output in the pandemic, times the usual')
           real_rate $N_0$ (long_name='neutral rate before the sample, % a year')
           first_target $T_0$ (long_name='target before the sample, % a year');

// The paper's quarterly values, per month. The markups are its priors' means.
b = 0.74^(1/3);  beta = 0.989^(1/3);  delta = 1 - 0.985^(1/3);  kappa = 9*2.48;
alpha = 0.448;  sig_a = 0.01;  lambda_w = 1.05;  lambda_f = 1.45;
rho_pi = 2;  rho_y = 0.25;  rho_r = 0.85;  xi_w = 0.91;  xi_p = 0.87;
rho_d = 0.85;  rho_mu = 0.5;  rho_v = 0.5;  rho_n = 0.5;  rho_m = 0.7;
sd_policy = 0.2;  sd_target = 0.12;  sd_neutral = 0.15;  sd_push = 0.1;  sd_d = 0.05;  sd_miss = 0.1;
sd_passing = 2;
crisis = 1;  // the study scales the demand shock and the error in output by it
real_rate = 6;  first_target = 4.5;  // the study sets both from each sample

model;
  # nu = 1/beta - 1 + delta;
  # omega = alpha/lambda_f;
  # theta_p = (1-xi_p)*(1-beta*xi_p)/xi_p;
  # theta_w = (1-xi_w)*(1-beta*xi_w)/xi_w*(lambda_w-1)/(2*lambda_w-1);
  # g = sd_target*e_star/1200;

  [name='Marginal utility']
  (1-beta*b)*(1-b)*lam = (1-b)*(d - beta*b*d(+1)) - (c - b*c(-1)) + beta*b*(c(+1) - b*c);
  [name='Bonds']
  lam = lam(+1) + R - pi(+1);
  [name='Capital']
  k = (1-delta)*k(-1) + delta*inv;
  [name='Price of capital']
  q = lam(+1) - lam + beta*(nu*sig_a*u(+1) + (1-delta)*q(+1));
  [name='Investment']
  q = kappa*(inv - inv(-1)) - beta*kappa*(inv(+1) - inv);
  [name='Factor demand']
  (1+sig_a)*u + k(-1) - L = w + R;
  [name='Price setting']
  x = pi - pi(-1) + g;
  x = beta*x(+1) + theta_p*(alpha*sig_a*u + (1-alpha)*(w + R)) + mu/1200;
  [name='Wage setting']
  z = x + w - w(-1);
  z = beta*z(+1) + theta_w*(L - lam - w);
  [name='Production']
  y = alpha*(u + k(-1)) + (1-alpha)*L;
  [name='Resources']
  y = (1 - delta*omega/nu)*c + delta*omega/nu*inv + omega*u;
  [name='Policy rule']
  R = (1-rho_r)*(rho_pi*pi + rho_y*y/12) + rho_r*(R(-1) - g - sd_neutral*e_n/1200) + v/1200;
  v = rho_v*v(-1) + sd_policy*e_r;
  [name='Demand']
  d = rho_d*d(-1) + sd_d*e_d;
  [name='Markup']
  mu = rho_mu*mu(-1) + sd_push*e_mu;
  [name='Target']
  target = target(-1) + sd_target*e_star;
  [name='Neutral rate']
  neutral = neutral(-1) + sd_neutral*e_n;
  [name='Observed inflation']
  inflation = target + 1200*pi + n;
  n = rho_n*n(-1) + sd_passing*e_p;
  [name='Observed Selic']
  selic = neutral + target + 1200*R;
  [name='Observed output']
  output = 100*y;
  [name='Observed forecast']
  focus = miss + (inflation(+1) + inflation(+2) + inflation(+3) + inflation(+4) + inflation(+5)
          + inflation(+6) + inflation(+7) + inflation(+8) + inflation(+9) + inflation(+10)
          + inflation(+11) + inflation(+12))/12;
  miss = rho_m*miss(-1) + sd_miss*e_m;
end;

steady_state_model;
  y = 0;  c = 0;  inv = 0;  k = 0;  L = 0;  w = 0;  pi = 0;  R = 0;  lam = 0;  q = 0;  u = 0;
  x = 0;  z = 0;  d = 0;  mu = 0;  v = 0;  n = 0;  miss = 0;  output = 0;
  target = first_target;
  neutral = real_rate;
  inflation = target;
  selic = neutral + target;
  focus = target;
end;

varobs inflation selic output focus;

shocks;
  var e_r; stderr 1;
  var e_star; stderr 1;
  var e_mu; stderr 1;
  var e_d; stderr 1;
  var e_n; stderr 1;
  var e_p; stderr 1;
  var e_m; stderr 1;
  var output; stderr 0.5;
end;

// The first two priors are the paper's, and the next three are its quarterly means, per month.
estimated_params;
  rho_pi,     normal_pdf, 2, 0.35;
  rho_y,      gamma_pdf, 0.25, 0.1;
  rho_r,      beta_pdf, 0.85, 0.07;
  xi_w,       beta_pdf, 0.91, 0.04;
  xi_p,       beta_pdf, 0.87, 0.045;
  rho_d,      beta_pdf, 0.85, 0.07;
  rho_mu,     beta_pdf, 0.5, 0.2;
  rho_v,      beta_pdf, 0.5, 0.2;
  rho_n,      beta_pdf, 0.5, 0.2;
  rho_m,      beta_pdf, 0.7, 0.15;
  sd_policy,  gamma_pdf, 0.2, 0.1;
  sd_target,  gamma_pdf, 0.12, 0.06;
  sd_neutral, gamma_pdf, 0.3, 0.2;
  sd_push,    gamma_pdf, 0.2, 0.15;
  sd_d,       gamma_pdf, 0.1, 0.07;
  sd_passing, gamma_pdf, 2, 1;
  sd_miss,    gamma_pdf, 0.1, 0.05;
  crisis,     gamma_pdf, 5, 3;
  stderr output, gamma_pdf, 0.5, 0.25;
end;

stoch_simul(order=1, irf=0, nomoments, nofunctions, nograph);
