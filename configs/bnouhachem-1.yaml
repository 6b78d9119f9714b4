title: "Bnouhachem, Table 1: nearest semidefinite matrix, r = s = 0.8"
problems: {family: matrix-nearness, n: [100, 300, 500, 700]}
methods:
  - &lqp {name: LQP-ADM, r: 0.8, s: 0.8, gamma: 1.8, sigma: 0.95}
  - &li {name: LI, r: 0.8, s: 0.8, gamma: 1.8, sigma: 0.95}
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
    - [100, 29, 46, 1.17, 1.31]
    - [300, 31, 50, 5.07, 7.43]
    - [500, 32, 52, 17.92, 27.67]
    - [700, 32, 54, 42.65, 71.13]
