// A small open economy with incomplete exchange rate pass-through (Gilvan Candido da Silva).
// Variables are log deviations and quarterly rates. Numbers in tags are the paper's equations.

var pi_c   $\pi^{c}$     (long_name='Consumer inflation')
    pi     $\pi$         (long_name='Domestic inflation')
    h                    (long_name='Output gap')
    i                    (long_name='Interest rate')
    q                    (long_name='Real exchange rate')
    delta                (long_name='Terms of trade')
    gap_m  $\varphi^{m}$ (long_name='Deviation from the law of one price')
    z                    (long_name='Productivity')
    y_star $y^{*}$       (long_name='World output')
    r_star $r^{*}$       (long_name='Foreign real rate')
    risk   $\phi$        (long_name='Risk premium');

varexo e_z $\varepsilon^{z}$ e_y_star $\varepsilon^{y}$ e_r_star $\varepsilon^{r}$
       e_risk $\varepsilon^{\phi}$;

parameters beta     (long_name='discount factor')
           sigma    (long_name='inverse elasticity of intertemporal substitution')
           theta    (long_name='inverse elasticity of labour supply')
           xi       (long_name='elasticity of substitution between goods')
           omega    (long_name='stickiness of domestic prices')
           omega_m  (long_name='stickiness of import prices')
           alpha    (long_name='openness')
           tau_1    (long_name='policy response to inflation')
           tau_2    (long_name='policy response to the output gap')
           rho_i    (long_name='interest rate smoothing')
           rho_z    (long_name='persistence of productivity')
           rho_y    (long_name='persistence of world output')
           rho_r    (long_name='persistence of the foreign real rate')
           rho_risk $\rho_{\phi}$ (long_name='persistence of the risk premium')
           domestic $d$ (long_name='1 for the IS curve (62), 0 for (63)');

// Table 1.
beta = 0.99;
sigma = 5;
theta = 1.2;
xi = 1.14;
omega = 0.42;
omega_m = 0.75;
alpha = 0.25;
tau_1 = 1.3;
tau_2 = 0.3;
rho_i = 0.9;
rho_z = 0.9;
rho_y = 0.8;
rho_r = 0.8;
rho_risk = 0.9;
domestic = 0;

model_local_variable w_d $\varpi_{\delta}$ w_p $\varpi_{\varphi}$ w $\varpi$
                     is_63 $IS^{63}$ is_62 $IS^{62}$;

model(linear);
  # kappa = (1-omega)*(1-omega*beta)/omega;
  # kappa_m = (1-omega_m)*(1-omega_m*beta)/omega_m;
  # w_d = 1 + alpha*(2-alpha)*(sigma*xi-1);
  # w_p = 1 + alpha*(sigma*xi-1);
  # w = sigma + theta*w_d;
  # lambda_h = kappa*w/w_d;
  # lambda_m = kappa*(w_d-w_p)/w_d;
  # is_63 = -w_d/(sigma*(1-alpha))*(i - pi_c(+1))
            + ((w_d-1+alpha)/(1-alpha) - sigma*(w_d-1)/w)*(y_star(+1) - y_star)
            - (1-rho_z)*w_d*(1+theta)/w*z
            + xi*alpha/(1-alpha)*(gap_m(+1) - gap_m);
  # is_62 = -w_d/sigma*(i - pi(+1) - sigma*theta*(w_d-1)/w*(y_star(+1) - y_star)
                        + sigma*(1-rho_z)*(1+theta)/w*z)
            + alpha/sigma*(1-alpha)*(sigma*xi-1)*(gap_m(+1) - gap_m);

  [name='Policy rule (47)']
  i = rho_i*i(-1) + tau_1*pi_c + tau_2*h;
  [name='Consumer inflation (50)']
  pi_c = pi + alpha*(delta - delta(-1));
  [name='Real exchange rate (51)']
  q = gap_m + (1-alpha)*delta;
  [name='Interest parity (52)']
  i - pi_c(+1) = r_star + q(+1) - q + risk;
  [name='Domestic Phillips curve (60)']
  pi = beta*pi(+1) + lambda_h*h + lambda_m*gap_m;
  [name='Consumer Phillips curve (61)']
  pi_c = beta*pi_c(+1) + (1-alpha)*lambda_h*h + ((1-alpha)*lambda_m + alpha*kappa_m)*gap_m;
  [name='IS curve (63), or (62) if d is 1']
  h = h(+1) + (1-domestic)*is_63 + domestic*is_62;
  [name='Exogenous processes']
  z = rho_z*z(-1) + e_z;
  y_star = rho_y*y_star(-1) + e_y_star;
  r_star = rho_r*r_star(-1) + e_r_star;
  risk = rho_risk*risk(-1) + e_risk;
end;

// The paper gives no shock sizes; these are 1%.
shocks;
  var e_z; stderr 0.01;
  var e_y_star; stderr 0.01;
  var e_r_star; stderr 0.01;
  var e_risk; stderr 0.01;
end;

// One root is exactly 1. The solution is unique only if it counts as unstable.
stoch_simul(order=1, irf=40, nograph, qz_criterium=0.999999);
