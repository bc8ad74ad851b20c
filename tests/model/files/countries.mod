// Macros, many functions, and a steady_state_model that sets a parameter.
@#define names = ["home", "north", "south"]
@#define weights = [0.5, 0.3, 0.2]
@#ifndef spill
  @#define spill = 0.1
@#endif
var world odd
@#for c in names
  y_@{c} z_@{c}
@#endfor
;
varexo
@#for c in names
  e_@{c}
@#endfor
;
parameters scale level;
level = 2;
model;
  world = 0
  @#for i in 1:length(names)
    + @{weights[i]}*y_@{names[i]}
  @#endfor
  ;
  @#for c in names
    log(y_@{c}) = log(scale) + 0.5*ln(y_@{c}(+2)) + z_@{c}
    @#if c != "home" && spill > 0
      + @{spill}*(world(-1)/level - 1)
    @#endif
    ;
    z_@{c} = 0.7*z_@{c}(-1) + e_@{c};
  @#endfor
  odd = max(world, 1) + min(y_home, 9) + abs(-world) + normcdf(z_home) + normpdf(z_north, 1, 2)
        + sqrt(world)*sin(z_south) + erf(z_home) + atan(z_north) + log10(world) + (world > 1)*z_home^2;
end;
steady_state_model;
  root = sqrt(level);
  scale = root;
  @#for c in names
  y_@{c} = level;
  z_@{c} = 0;
  @#endfor
  world = level;
  odd = 3*level + 0.5 + normpdf(0, 1, 2) + log10(level);
end;
shocks;
@#for c in names
  var e_@{c}; stderr 0.01;
@#endfor
end;
stoch_simul(order=1, irf=25, nograph, noprint, irf_plot_threshold=0);
