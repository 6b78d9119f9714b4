function my_eg(vi, p)
% Extragradient with He and Liao's step.
% param nu = 0.9 in (0, 1) % the bound on t ||F(x) - F(y)|| / ||x - y||
% param step0 = 1 in (0, inf) tune [0.01, 10]
  x = vi.x0;
  Fx = vi.F(x);
  t = p.step0;
  while true
    while true
      y = vi.resolvent(x - t * Fx, t);
      Fy = vi.F(y);
      ratio = t * slope(Fx - Fy, x - y);
      if ratio <= p.nu
        break
      end
      t = t * max(2 / 3 * min(1, 1 / ratio), 0.01);
    end
    x = vi.resolvent(x - t * Fy, t);
    Fx = vi.F(x);
    vi.yield(x, y);
    if ratio <= min(0.4, p.nu / 2)
      t = 1.5 * t;
    end
  end
end
