// The US economy of Smets and Wouters (2007), "Shocks and Frictions in US Business Cycles",
// American Economic Review 97(3): its equations (1) to (15), and the priors of its tables 1A and 1B.
// Variables ending in _f belong to the economy with flexible prices and no mark-up shocks.
//
//   nkbr estimate examples/smets_wouters.mod DATA --sample 1965Q1: --out results/sw
//
// DATA is the authors' file of the seven series in varobs, which nkbr does not distribute.

var y c i q ks k z rk l w pi r mu_p mu_w
    y_f c_f i_f q_f ks_f k_f z_f rk_f l_f w_f r_f
    a b g v m markup_p markup_w
    dy dc dinve dw labobs pinfobs robs;

varexo e_a (long_name='Productivity') e_b (long_name='Risk premium') e_g (long_name='Spending')
       e_i (long_name='Investment') e_r (long_name='Policy') e_p (long_name='Price mark-up')
       e_w (long_name='Wage mark-up');

parameters phi     (long_name='cost of adjusting investment')
           sigma_c (long_name='inverse elasticity of substitution')
           h       (long_name='habit')
           xi_w    (long_name='wage stickiness')
           sigma_l (long_name='inverse elasticity of labour supply')
           xi_p    (long_name='price stickiness')
           iota_w  (long_name='wage indexation')
           iota_p  (long_name='price indexation')
           psi     (long_name='cost of adjusting utilisation')
           Phi     (long_name='one plus the share of fixed costs')
           r_pi    (long_name='policy response to inflation')
           rho     (long_name='interest rate smoothing')
           r_y     (long_name='policy response to the gap')
           r_dy    (long_name='policy response to its change')
           pi_bar  (long_name='steady inflation, % a quarter')
           impatience (long_name='rate of time preference, % a quarter')
           l_bar   (long_name='steady hours')
           gamma_bar (long_name='trend growth, % a quarter')
           alpha   (long_name='share of capital')
           rho_a rho_b rho_g rho_i rho_r rho_p rho_w ma_p ma_w rho_ga
           delta g_y phi_w kimball_p kimball_w;

delta = 0.025; g_y = 0.18; phi_w = 1.5; kimball_p = 10; kimball_w = 10;

model(linear);
  # gamma = 1 + gamma_bar/100;
  # beta = 1/(1 + impatience/100);
  # discount = beta*gamma^(1 - sigma_c);
  # rental = gamma^sigma_c/beta - (1 - delta);
  # wage = (alpha^alpha*(1 - alpha)^(1 - alpha)/(Phi*rental^alpha))^(1/(1 - alpha));
  # k_y = Phi*((1 - alpha)/alpha*rental/wage)^(alpha - 1);
  # i_y = (gamma - 1 + delta)*k_y;
  # c_y = 1 - g_y - i_y;
  # habit = h/gamma;
  # c2 = (sigma_c - 1)*(1 - alpha)/alpha*rental*k_y/c_y/phi_w/(sigma_c*(1 + habit));
  # c3 = (1 - habit)/((1 + habit)*sigma_c);
  # q1 = (1 - delta)/(rental + 1 - delta);
  # k1 = (1 - delta)/gamma;
  # i2 = 1/((1 + discount)*gamma^2*phi);
  # pi3 = (1 - discount*xi_p)*(1 - xi_p)/(xi_p*((Phi - 1)*kimball_p + 1));
  # w4 = (1 - discount*xi_w)*(1 - xi_w)/(xi_w*((phi_w - 1)*kimball_w + 1));

  // Both economies. The risk premium b is scaled to move consumption one for one, which is the
  // scale of the paper's estimates.
  @#for s in ["", "_f"]
  @#if s == ""
    @#define rate = "(r - pi(+1))"
  @#else
    @#define rate = "r_f"
  @#endif
  y@{s} = c_y*c@{s} + i_y*i@{s} + rental*k_y*z@{s} + g;
  c@{s} = (habit*c@{s}(-1) + c@{s}(+1))/(1 + habit) + c2*(l@{s} - l@{s}(+1)) - c3*@{rate} + b;
  i@{s} = (i@{s}(-1) + discount*i@{s}(+1))/(1 + discount) + i2*q@{s} + v;
  q@{s} = q1*q@{s}(+1) + (1 - q1)*rk@{s}(+1) - @{rate} + b/c3;
  y@{s} = Phi*(alpha*ks@{s} + (1 - alpha)*l@{s} + a);
  ks@{s} = k@{s}(-1) + z@{s};
  z@{s} = (1 - psi)/psi*rk@{s};
  k@{s} = k1*k@{s}(-1) + (1 - k1)*(i@{s} + gamma^2*phi*v);
  rk@{s} = l@{s} - ks@{s} + w@{s};
  @#endfor

  // With flexible prices and wages, both mark-ups are constant.
  0 = alpha*(ks_f - l_f) + a - w_f;
  w_f = sigma_l*l_f + (c_f - habit*c_f(-1))/(1 - habit);

  mu_p = alpha*(ks - l) + a - w;
  mu_w = w - sigma_l*l - (c - habit*c(-1))/(1 - habit);
  [name='Prices']
  pi = (iota_p*pi(-1) + discount*pi(+1) - pi3*mu_p)/(1 + discount*iota_p) + markup_p;
  [name='Wages']
  w = (w(-1) + discount*(w(+1) + pi(+1)) - (1 + discount*iota_w)*pi + iota_w*pi(-1) - w4*mu_w)
      /(1 + discount) + markup_w;
  [name='Policy']
  r = rho*r(-1) + (1 - rho)*(r_pi*pi + r_y*(y - y_f)) + r_dy*(y - y_f - y(-1) + y_f(-1)) + m;

  a = rho_a*a(-1) + e_a;
  b = rho_b*b(-1) + e_b;
  g = rho_g*g(-1) + e_g + rho_ga*e_a;
  v = rho_i*v(-1) + e_i;
  m = rho_r*m(-1) + e_r;
  markup_p = rho_p*markup_p(-1) + e_p - ma_p*e_p(-1);
  markup_w = rho_w*markup_w(-1) + e_w - ma_w*e_w(-1);

  dy = gamma_bar + y - y(-1);
  dc = gamma_bar + c - c(-1);
  dinve = gamma_bar + i - i(-1);
  dw = gamma_bar + w - w(-1);
  labobs = l_bar + l;
  pinfobs = pi_bar + pi;
  robs = 100*((1 + pi_bar/100)*gamma^sigma_c/beta - 1) + r;
end;

steady_state_model;
  dy = gamma_bar; dc = gamma_bar; dinve = gamma_bar; dw = gamma_bar;
  labobs = l_bar;
  pinfobs = pi_bar;
  robs = 100*((1 + pi_bar/100)*(1 + gamma_bar/100)^sigma_c*(1 + impatience/100) - 1);
end;

varobs dy dc dinve labobs pinfobs dw robs;

// Every first guess is its prior's mean.
estimated_params;
  phi,        normal_pdf, 4, 1.5;
  sigma_c,    normal_pdf, 1.5, 0.37;
  h,          beta_pdf, 0.7, 0.1;
  xi_w,       beta_pdf, 0.5, 0.1;
  sigma_l,    normal_pdf, 2, 0.75;
  xi_p,       beta_pdf, 0.5, 0.1;
  iota_w,     beta_pdf, 0.5, 0.15;
  iota_p,     beta_pdf, 0.5, 0.15;
  psi,        beta_pdf, 0.5, 0.15;
  Phi,        normal_pdf, 1.25, 0.12;
  r_pi,       normal_pdf, 1.5, 0.25;
  rho,        beta_pdf, 0.75, 0.1;
  r_y,        normal_pdf, 0.12, 0.05;
  r_dy,       normal_pdf, 0.12, 0.05;
  pi_bar,     gamma_pdf, 0.62, 0.1;
  impatience, gamma_pdf, 0.25, 0.1;
  l_bar,      normal_pdf, 0, 2;
  gamma_bar,  normal_pdf, 0.4, 0.1;
  alpha,      normal_pdf, 0.3, 0.05;
  @#for s in ["a", "b", "g", "i", "r", "p", "w"]
  stderr e_@{s}, inv_gamma_pdf, 0.1, 2;
  rho_@{s}, beta_pdf, 0.5, 0.2;
  @#endfor
  ma_p,   beta_pdf, 0.5, 0.2;
  ma_w,   beta_pdf, 0.5, 0.2;
  rho_ga, beta_pdf, 0.5, 0.2;
end;

// The first year starts the filter, so the likelihood covers 1966Q1 on.
estimation(datafile=smets_wouters_data, presample=4, lik_init=2);
