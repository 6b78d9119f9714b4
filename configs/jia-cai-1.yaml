title: "Jia and Cai, Table 1: nonlinear complementarity"
problems: {family: ncp, n: [100, 300, 400, 600]}
methods:
  - MFB
  - &fb {name: FB, factor: 0.15}
  - &rfb {name: RFB, factor: 0.3, alpha: 1.35}
stop: {tol: 1e-7}
seeds: 3
table: {rows: [n, method], columns: [iterations, cpu_time]}
quick:
  problems: {family: ncp, n: 100}
published:
  source: jia2016
  assumptions:
    - The Armijo rule behind alf is not stated. We take He and Liao's self-adaptive rule with
      nu = 0.9, in every iteration, for all three methods. MFB takes gamma = 1.8.
  tried: 15
  readings:
    relative rule:
      text: The rule is relative to the start, as Tao and Yuan's is
      fitted: true
      stop: {rule: tao-yuan}
    restarted search:
      text: Each search restarts from 1, as MFB's is printed
      methods:
        - {name: MFB, search: printed}
        - {<<: *fb, restart: 0.5, nu: 0.99}
        - {<<: *rfb, restart: 0.5, nu: 0.99}
  notes:
    - tested: >-
        Ten searches under the printed, absolute rule, of which none fits; and five stopping rules.
      guess: The authors' code stopped on a relative residual.
  claims:
    - {text: "Iterations: RFB < 0.65 FB (about half)", method: RFB, than: FB, ratio: 0.65}
    - {text: "Iterations: RFB < MFB", method: RFB, than: MFB}
    - {text: "CPU time: RFB < FB", method: RFB, than: FB, metric: cpu_time}
    - {text: "CPU time: RFB < MFB", method: RFB, than: MFB, metric: cpu_time}
  keys: [n]
  metrics: [iterations, cpu_time]
  rows:
    - [100, 357, 515, 269, 0.394, 0.3798, 0.2325]
    - [300, 537, 632, 384, 1.6029, 1.4347, 0.9184]
    - [400, 444, 634, 318, 1.9861, 2.0903, 1.1195]
    - [600, 488, 542, 344, 6.8107, 5.7401, 3.886]
