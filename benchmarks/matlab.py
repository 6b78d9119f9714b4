"""What a call of `vi.F` costs a .m file, over a function handle that does the same product."""

import tempfile
from pathlib import Path

import numpy as np
from common import banner, verdict

import vibench
from vibench.config import plugins

# It yields the median seconds of a call, ours and the handle's, as its iterate's first entries.
PROBE = """function probe(vi, p)
% param calls = 1 integer
  x = vi.x0;
  M = rand(100);
  y = rand(100, 1);
  handle = @(y) M * y;
  seconds = zeros(2, 9);
  for round = 1:9
    began = tic();
    for k = 1:p.calls
      z = vi.F(x);
    end
    seconds(1, round) = toc(began);
    began = tic();
    for k = 1:p.calls
      z = handle(y);
    end
    seconds(2, round) = toc(began);
  end
  x(1:2) = median(seconds, 2) / p.calls;
  vi.yield(x);
end
"""


def seconds(problem: vibench.VI, calls: int) -> tuple[float, float]:
    ours, handle = vibench.solve(problem, "PROBE", calls=calls, max_iter=1).x[:2]
    return ours, handle


if __name__ == "__main__":
    banner()
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "probe.m").resolve()).write_text(PROBE, encoding="utf-8")
        plugins.load([file])
        M = np.random.default_rng(0).random((100, 100))
        ours, handle = seconds(vibench.VI(M.dot, vibench.sets.Reals(100), 1.0), 2000)
        verdict(f"n = 100: {1e6 * ours:.0f} over {1e6 * handle:.1f} us", ours / handle, most=20)
        costs = {
            n: seconds(vibench.VI(lambda x: 2 * x, vibench.sets.Reals(n), 1.0), 10**6 // n)[0] / n
            for n in (10**4, 10**5, 10**6)
        }
        print("       ns for each entry:", {n: round(1e9 * cost) for n, cost in costs.items()})
        verdict("an entry at 1,000,000 over one at 10,000", costs[10**6] / costs[10**4], most=2)
