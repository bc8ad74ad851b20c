// A small semi-structural model of Brazil, of the kind that the central bank uses.
// Quarterly. Rates are 100 times logs, at annual rates; the gap and GDP's growth are in percent.
// The priors are wide and generic, whatever others have estimated: a share is Beta(2, 2), a
// positive slope has a mean of 1, and a slope of either sign has a mean of 0.

var pf $\pi^f$ (long_name='Inflation of free prices')
    pa $\pi^a$ (long_name='Inflation of administered prices')
    p $\pi$ (long_name='IPCA inflation')
    p1 $\ell$ (long_name='IPCA inflation of the quarter before')
    p4 $\bar\pi$ (long_name='IPCA inflation over four quarters')
    pe $\pi^e$ (long_name='Focus forecast for the next 12 months')
    anchor $A$ (long_name='Anchor of expectations')
    target $T$ (long_name='Announced target for the year ahead')
    z (long_name='Anchor less the target')
    i (long_name='Selic rate')
    v (long_name='Lasting departure from the rule')
    r (long_name='Real one-year rate')
    rn $r^n$ (long_name='Neutral real rate')
    stance $x$ (long_name='Real rate less the neutral rate')
    h (long_name='Output gap')
    s (long_name='Persistent part of demand')
    de $d$ (long_name='Depreciation less its long-run rate')
    pc $\pi^c$ (long_name='Inflation of commodities in dollars, less its long-run rate')
    dy $\Delta y$ (long_name='Growth of GDP in the quarter')
    g (long_name='Potential growth')
    cycle $c$ (long_name='HP cycle of GDP')
    u (long_name='Unemployment')
    un $u^n$ (long_name='Trend unemployment');

varexo e_pf $\varepsilon^f$ (long_name='Shock to free prices')
       e_pa $\varepsilon^a$ (long_name='Shock to administered prices')
       e_pe $\varepsilon^e$ (long_name='Shock to expectations')
       e_target $\varepsilon^T$ (long_name='Change of the target')
       e_z $\varepsilon^z$ (long_name='Shock to the anchor')
       e_i $\varepsilon^i$ (long_name='Policy shock')
       e_v $\varepsilon^v$ (long_name='Lasting policy shock')
       e_rn $\varepsilon^r$ (long_name='Shock to the neutral rate')
       e_h $\varepsilon^h$ (long_name='Demand shock')
       e_crisis $\varepsilon^k$ (long_name='Crisis shock')
       e_de $\varepsilon^d$ (long_name='Exchange rate shock')
       e_pc $\varepsilon^c$ (long_name='Commodity shock')
       e_y $\varepsilon^y$ (long_name='Shock to potential output')
       e_g $\varepsilon^g$ (long_name='Shock to potential growth')
       e_m $\varepsilon^m$ (long_name='Error of the HP cycle')
       e_u $\varepsilon^u$ (long_name='Noise in unemployment')
       e_un $\varepsilon^n$ (long_name='Shock to trend unemployment');

parameters bias $b$ (long_name='Usual shortfall of the Focus forecast')
           w_e $w_1$ (long_name='Free prices: weight of expectations')
           w_q $w_2$ (long_name='Free prices: last quarter in past inflation')
           a2 $a_2$ (long_name='Free prices: commodities in reais')
           a3 $a_3$ (long_name='Free prices: past depreciation')
           a4 $a_4$ (long_name='Free prices: the gap')
           c0 $c_0$ (long_name='Administered prices: last quarter')
           c1 $c_1$ (long_name='Administered prices: indexation')
           c2 $c_2$ (long_name='Administered prices: depreciation')
           c3 $c_3$ (long_name='Administered prices: commodities in dollars')
           f1 $f_1$ (long_name='Expectations: inertia')
           w_a $w_3$ (long_name='Expectations: the anchor in the rest')
           w_m $w_4$ (long_name='Expectations: the model against past inflation')
           rho_z $\rho_1$ (long_name='Anchor: persistence')
           rho_i $\rho_2$ (long_name='Policy: smoothing')
           mu $\mu$ (long_name='Policy: momentum')
           t3 $t_3$ (long_name='Policy: response to expected inflation')
           rho_v $\rho_3$ (long_name='Policy: persistence of departures')
           b1 $b_1$ (long_name='Gap: persistence')
           b2 $b_2$ (long_name='Gap: the real rate')
           b5 $b_5$ (long_name='Gap: persistence of demand shocks')
           delta $\delta$ (long_name='Exchange rate: Selic')
           kappa $\kappa$ (long_name='Exchange rate: commodities')
           rho_d $\rho_4$ (long_name='Exchange rate: persistence')
           rho_c $\rho_5$ (long_name='Commodities: persistence')
           okun $\omega$ (long_name='Unemployment: the gap')
           rho_m $\rho_6$ (long_name='HP cycle: persistence of its error')
           k_crisis $k_1$ (long_name='Size of the crisis shock')
           k_prices $k_2$ (long_name='Factor on price shocks in turbulence')
           k_real $k_3$ (long_name='Factor on real shocks in turbulence');

bias = 0;  w_e = 0.5;  w_q = 0.5;  a2 = 0;  a3 = 0;  a4 = 1;
c0 = 0;  c1 = 0.5;  c2 = 0;  c3 = 0;
f1 = 0.5;  w_a = 0.5;  w_m = 0.5;  rho_z = 0.85;
rho_i = 0.75;  mu = 0.5;  t3 = 1.5;  rho_v = 0.85;
b1 = 0.5;  b2 = 1;  b5 = 0.5;
delta = 1;  kappa = 0;  rho_d = 0;  rho_c = 0;
okun = 1;  rho_m = 0.9;
k_crisis = 3;  k_prices = 2;  k_real = 2;

model(linear);
  [name='Free prices']
  pf = w_e*(pe + bias) + (1-w_e)*(w_q*pf(-1) + (1-w_q)*p4(-1))
       + a2*(pc + de) + a3*de(-1) + a4*h + e_pf;
  [name='Administered prices']
  pa = c0*pa(-1) + (1-c0)*(c1*p4(-1) + (1-c1)*(pe + bias))
       + c2*(de + de(-1))/2 + c3*(pc + pc(-1))/2 + e_pa;
  [name='IPCA']
  p = 0.75*pf + 0.25*pa;
  [name='IPCA of the quarter before']  // from its parts, which spares the filter a state
  p1 = 0.75*pf(-1) + 0.25*pa(-1);
  [name='IPCA over four quarters']
  p4 = (p + p1 + p1(-1) + p1(-2))/4;
  [name='Expectations']
  pe = f1*pe(-1) + (1-f1)*(w_a*anchor + (1-w_a)*(w_m*p4(+4) + (1-w_m)*p4(-1) - bias)) + e_pe;
  [name='Anchor']
  anchor = target + z;
  [name='Its distance from the target']
  z = rho_z*z(-1) + e_z;
  [name='Target']
  target = target(-1) + e_target;
  [name='Policy rule']
  i = rho_i*i(-1) + mu*(i(-1) - i(-2)) + (1-rho_i)*(rn + anchor + t3*(pe - anchor) + v) + e_i;
  [name='Departure from it']
  v = rho_v*v(-1) + e_v;
  [name='Real rate']
  r = (i/2 + i(+1) + i(+2) + i(+3) + i(+4)/2)/4 - pe;
  [name='Stance of policy']
  stance = r - rn;
  [name='Neutral rate']
  rn = rn(-1) + e_rn;
  [name='Gap']
  h = b1*h(-1) - b2*stance(-1)/4 + s + e_crisis;
  [name='Demand']
  s = b5*s(-1) + e_h;
  [name='Exchange rate']
  de = rho_d*de(-1) - 4*delta*(i - i(-1)) - kappa*e_pc + e_de;
  [name='Commodities']
  pc = rho_c*pc(-1) + e_pc;
  [name='GDP']
  dy = g/4 + h - h(-1) + e_y;
  [name='Potential growth']
  g = g(-1) + e_g;
  [name='HP cycle']
  cycle = h + rho_m*(cycle(-1) - h(-1)) + e_m;
  [name='Unemployment']
  u = un - okun*(h + h(-1) + h(-2) + h(-3))/4 + e_u;
  [name='Trend unemployment']
  un = un(-1) + e_un;
end;

// The four random walks have no steady state. These are the means of their first values.
steady_state_model;
  target = 5;  rn = 8;  g = 3;  un = 10;
  z = 0;  stance = 0;  h = 0;  s = 0;  de = 0;  pc = 0;  cycle = 0;  v = 0;
  anchor = target;  pe = target;  p = target + bias;  pf = p;  pa = p;  p1 = p;  p4 = p;
  r = rn;  i = rn + target;  dy = g/4;  u = un;
end;

varobs target pc de pf pa pe i dy cycle u;

// The crisis shock acts only in the quarters that the settings name, with the size k_crisis.
// The HP cycle's error is of the order of that filter's own revisions: 1.5 points, and lasting. It
// cannot be estimated beside GDP's growth, since the two observe the same series.
shocks;
  var e_pf; stderr 2;
  var e_pa; stderr 4;
  var e_pe; stderr 0.5;
  var e_target; stderr 0.1;
  var e_z; stderr 0.25;
  var e_i; stderr 0.5;
  var e_v; stderr 0.5;
  var e_rn; stderr 0.5;
  var e_h; stderr 0.5;
  var e_de; stderr 20;
  var e_pc; stderr 20;
  var e_y; stderr 0.5;
  var e_g; stderr 0.25;
  var e_m; stderr 0.65;
  var e_u; stderr 0.1;
  var e_un; stderr 0.2;
end;

estimated_params;
  bias,     normal_pdf, 0, 1;
  w_e,      beta_pdf, 0.5, 0.2236;
  w_q,      beta_pdf, 0.5, 0.2236;
  a2,       normal_pdf, 0, 0.1;
  a3,       normal_pdf, 0, 0.1;
  a4,       gamma_pdf, 1, 0.7;
  c0,       normal_pdf, 0, 0.3;
  c1,       beta_pdf, 0.5, 0.2236;
  c2,       normal_pdf, 0, 0.1;
  c3,       normal_pdf, 0, 0.1;
  f1,       beta_pdf, 0.5, 0.2236;
  w_a,      beta_pdf, 0.5, 0.2236;
  w_m,      beta_pdf, 0.5, 0.2236;
  rho_z,    beta_pdf, 0.85, 0.1;
  rho_i,    beta_pdf, 0.5, 0.2236;
  mu,       beta_pdf, 0.5, 0.2236;
  t3,       gamma_pdf, 1.5, 1;
  rho_v,    beta_pdf, 0.85, 0.1;
  b1,       beta_pdf, 0.5, 0.2236;
  b2,       gamma_pdf, 1, 0.7;
  b5,       beta_pdf, 0.5, 0.2236;
  delta,    gamma_pdf, 1, 0.7;
  kappa,    normal_pdf, 0, 1;
  rho_d,    normal_pdf, 0, 0.3;
  rho_c,    normal_pdf, 0, 0.3;
  okun,     gamma_pdf, 1, 0.7;
  k_crisis, gamma_pdf, 3, 1.5;
  k_prices, gamma_pdf, 2, 1;
  k_real,   gamma_pdf, 2, 1;
  stderr e_pf, gamma_pdf, 2, 1;
  stderr e_pa, gamma_pdf, 4, 2;
  stderr e_pe, gamma_pdf, 0.5, 0.25;
  stderr e_z,  gamma_pdf, 0.25, 0.125;
  stderr e_i,  gamma_pdf, 0.5, 0.25;
  stderr e_v,  gamma_pdf, 0.5, 0.25;
  stderr e_rn, gamma_pdf, 0.5, 0.35;
  stderr e_h,  gamma_pdf, 0.5, 0.25;
  stderr e_de, gamma_pdf, 20, 10;
  stderr e_pc, gamma_pdf, 20, 10;
  stderr e_y,  gamma_pdf, 0.5, 0.25;
  stderr e_g,  gamma_pdf, 0.25, 0.125;
  stderr e_m,  gamma_pdf, 0.5, 0.25;
  stderr e_u,  gamma_pdf, 0.1, 0.05;
  stderr e_un, gamma_pdf, 0.2, 0.1;
end;
