title: "Kou, Li and Wang, Table 1: multiple-sets split feasibility"
problems:
  - &grid
    family: msfp
    balls: [500, 1000, 5000, 10000]
    n: [20, 30, 40, 50, 60, 70, 80, 90, 100]
methods:
  - &hlq {name: HLQ, beta: 0.0002, gamma: 1.2, kappa: 1.8, r0: 1, s0: 1, r_min: 1, metric: scaled}
  - {<<: *hlq, name: TY}
  - &zhy {name: ZHY, beta: 0.0002, gamma: 1.2, mu: 1.8, r0: 1, s0: 1, metric: scaled}
  - &new {<<: *zhy, name: NEW}
stop: {rule: step, tol: 1, max_iter: 500}
seeds: 3
table: {rows: [balls, method, metric], across: [n], columns: [iterations, cpu_time]}
quick:
  problems: {family: msfp, balls: 500, n: [20, 60, 100]}
  seeds: 1
published:
  source: kou2015
  assumptions:
    - The sets have equal weights that sum to 1, and A = Q diag(U(10, 20)) Q' with Q orthogonal.
    - The correction uses the scaled metric. As printed, no run that we tried converges.
    - The paper does not state epsilon; we take 1. Runs that stop there, or at 3, are far from a
      solution. `vibench run kou-1 --columns iterations,proximity` shows how far.
    - TY and HLQ never let r fall below r0, since the paper gives all four methods one r0 and mu.
  reading: The scaled metric, and epsilon 1
  tried: 48
  readings:
    epsilon 3: {text: "The scaled metric, and epsilon 3", fitted: true, stop: {tol: 3}}
    weights by side:
      text: Scaled, epsilon 3, and each side's weights sum to 1
      fitted: true
      problems: {<<: *grid, total_weight: 2}
      stop: {tol: 3}
    as printed:
      text: NEW with the Euclidean correction, as printed
      methods: [{<<: *new, metric: euclidean}]
      problems: {family: msfp, balls: 500, n: [20, 60, 100]}
  notes:
    - tested: >-
        Epsilon from 0.3 to 10, both metrics, two searches, r free to fall, and weights that sum to
        1, 2 or 10. If they sum to 1, as the paper says, each side's Lipschitz constant is 1/2. Then
        every method accepts r0 = 1 at once, so that the criteria play no part, and NEW, ZHY and TY
        have equal counts. If each side's sum to 1, the searches work and the counts part.
      guess: >-
        The published runs stopped early on a loose tolerance. Their scatter from cell to cell may
        come from a new random A for each method.
  claims:
    - &many {text: "Iterations, many sets: NEW < TY", method: NEW, than: TY, where: {balls: [5000, 10000]}}
    - {<<: *many, text: "Iterations, many sets: NEW < HLQ", than: HLQ}
    - {<<: *many, text: "Iterations, many sets: NEW < ZHY", than: ZHY}
    - {<<: *many, text: "CPU time, many sets: NEW < TY", metric: cpu_time}
    - {<<: *many, text: "CPU time, many sets: NEW < HLQ", than: HLQ, metric: cpu_time}
    - {<<: *many, text: "CPU time, many sets: NEW < ZHY", than: ZHY, metric: cpu_time}
  keys: [balls, n]
  metrics: [iterations, cpu_time]
  rows:
    - [500, 20, 10, 30, 26, 11, 0.06, 0.15, 0.11, 0.05]
    - [500, 30, 22, 31, 28, 17, 0.11, 0.17, 0.23, 0.10]
    - [500, 40, 13, 28, 30, 21, 0.07, 0.17, 0.25, 0.10]
    - [500, 50, 28, 26, 26, 24, 0.16, 0.24, 0.33, 0.14]
    - [500, 60, 18, 27, 29, 18, 0.13, 0.22, 0.16, 0.10]
    - [500, 70, 31, 28, 24, 21, 0.24, 0.24, 0.31, 0.17]
    - [500, 80, 26, 27, 25, 21, 0.16, 0.21, 0.18, 0.14]
    - [500, 90, 23, 26, 27, 19, 0.16, 0.20, 0.27, 0.13]
    - [500, 100, 30, 27, 20, 19, 0.18, 0.18, 0.27, 0.11]
    - [1000, 20, 34, 32, 30, 26, 0.33, 0.33, 0.34, 0.22]
    - [1000, 30, 35, 33, 33, 10, 0.41, 0.40, 0.42, 0.11]
    - [1000, 40, 33, 31, 31, 22, 0.36, 0.35, 0.35, 0.21]
    - [1000, 50, 24, 24, 22, 15, 0.25, 0.24, 0.27, 0.15]
    - [1000, 60, 30, 28, 25, 20, 0.32, 0.32, 0.36, 0.21]
    - [1000, 70, 33, 30, 16, 12, 0.40, 0.37, 0.27, 0.14]
    - [1000, 80, 25, 24, 22, 18, 0.33, 0.30, 0.31, 0.19]
    - [1000, 90, 29, 24, 22, 22, 0.33, 0.33, 0.33, 0.27]
    - [1000, 100, 25, 28, 31, 21, 0.43, 0.41, 0.44, 0.25]
    - [5000, 20, 29, 27, 24, 11, 1.55, 0.97, 0.88, 0.84]
    - [5000, 30, 32, 28, 27, 12, 1.53, 0.96, 0.85, 0.36]
    - [5000, 40, 33, 31, 30, 22, 1.66, 0.99, 0.94, 0.66]
    - [5000, 50, 27, 28, 16, 16, 1.40, 0.89, 0.58, 0.49]
    - [5000, 60, 28, 27, 33, 18, 1.80, 1.03, 1.3, 0.55]
    - [5000, 70, 27, 28, 33, 22, 1.64, 1.09, 1.12, 0.77]
    - [5000, 80, 28, 27, 22, 18, 1.6, 1.01, 0.93, 0.72]
    - [5000, 90, 29, 28, 23, 18, 1.82, 1.02, 0.85, 0.65]
    - [5000, 100, 25, 21, 21, 18, 1.6, 1.04, 1.17, 0.65]
    - [10000, 20, 36, 29, 23, 28, 3.30, 1.52, 1.35, 1.50]
    - [10000, 30, 36, 30, 30, 29, 3.50, 1.82, 1.90, 1.70]
    - [10000, 40, 34, 32, 33, 19, 3.20, 2.1, 2.20, 1.30]
    - [10000, 50, 26, 25, 25, 23, 2.60, 1.61, 1.55, 1.34]
    - [10000, 60, 30, 32, 32, 23, 2.23, 2.01, 2.21, 1.38]
    - [10000, 70, 33, 31, 30, 14, 3.24, 2.09, 2.11, 1.02]
    - [10000, 80, 26, 27, 26, 21, 3.28, 1.77, 1.86, 1.34]
    - [10000, 90, 23, 26, 25, 23, 2.83, 1.97, 1.94, 1.48]
    - [10000, 100, 33, 24, 22, 22, 3.10, 1.81, 1.66, 1.53]
