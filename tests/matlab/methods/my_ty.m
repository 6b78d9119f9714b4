function my_ty(vi, p)
% Tao and Yuan's method, with its second correction.
% needs: separable
% param beta = 1.1 in (0, inf)
% param gamma = 1.85 in (0, 2)
  [xs, lam] = vi.split(vi.x0);
  m = numel(xs);
  r = [1, 1.1 * ones(1, m - 1)];
  [tilde, fs] = deal(cell(1, m));
  while true
    lam_hat = lam - p.beta * vi.violation(xs);
    [coupled, phi, squares] = deal(0);
    for i = 1:m
      block = vi.blocks(i);
      fx = block.f(xs{i});
      force = fx - block.At(lam_hat);
      while true
        tilde{i} = block.resolvent(xs{i} - force / r(i), 1 / r(i));
        fs{i} = block.f(tilde{i});
        dx = xs{i} - tilde{i};
        Adx = block.A(dx);
        AHAdx = block.At(p.beta * Adx);
        xi = fx - fs{i} + AHAdx;
        v = slope(xi, dx) / r(i);
        if v <= 0.95
          break
        end
        r(i) = r(i) * v * 1.25;
      end
      d1 = r(i) * dx - xi + AHAdx;
      coupled = coupled + Adx;
      phi = phi + dx' * d1;
      squares = squares + d1' * d1;
      if any(dx) && v <= 0.5
        r(i) = max(1e-8, r(i) * v * 1.25);
      end
    end
    violation = vi.violation(tilde);
    lam_tilde = lam - p.beta * violation;
    phi = phi + p.beta * violation' * (violation + coupled);
    alpha = p.gamma * phi / (squares + violation' * violation);
    for i = 1:m
      d2 = fs{i} - vi.blocks(i).At(lam_tilde - p.beta * coupled);
      xs{i} = vi.blocks(i).resolvent(xs{i} - alpha * d2, alpha);
    end
    lam = lam - alpha * violation;
    vi.yield(vi.join(xs, lam), vi.join(tilde, lam_tilde));
  end
end
