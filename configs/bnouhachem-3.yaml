title: "Bnouhachem, Table 3: nearest semidefinite matrix, r = s = 5"
problems: {family: matrix-nearness, n: [100, 300, 500, 700]}
methods:
  - &lqp {name: LQP-ADM, r: 5, s: 5, gamma: 1.8, sigma: 0.95}
  - &li {name: LI, r: 5, s: 5, gamma: 1.8, sigma: 0.95}
stop: {rule: max-block-step, tol: 1e-6, max_iter: 1000}
history: false
table: {across: [method, metric], columns: [iterations, cpu_time]}
quick:
  problems: {family: matrix-nearness, n: 100}
published:
  source: bnouhachem2014
  assumptions:
    - C is the symmetric part of rand(n), from one seed. The rule uses the Frobenius norm.
    - The paper states neither gamma nor sigma, and says that both methods take the same steps. So
      both take 1.8 and 0.95.
  readings:
    no G^-1:
      text: LQP-ADM without G^-1; gamma 1.98 and sigma 0.5 for both
      fitted: true
      methods:
        - {<<: *lqp, gamma: 1.98, sigma: 0.5, inverse_g: false}
        - {<<: *li, gamma: 1.98, sigma: 0.5}
  notes:
    - tested: >-
        With G^-1 as printed, LQP-ADM's count rises with r at every gamma and sigma that we tried,
        and stays within a few iterations of LI. The published count falls with r. Without G^-1,
        which no proof covers, one pair serves both methods in all three tables.
      guess: The author's code left G^-1 out of 2.5.
  claims:
    - {text: "Iterations: LQP-ADM < LI", method: LQP-ADM, than: LI}
    - {text: "CPU time: LQP-ADM < LI", method: LQP-ADM, than: LI, metric: cpu_time}
  keys: [n]
  metrics: [iterations, cpu_time]
  rows:
    - [100, 21, 178, 1.12, 2.71]
    - [300, 23, 198, 3.76, 26.45]
    - [500, 23, 207, 12.71, 108.42]
    - [700, 24, 213, 32.23, 276.17]
