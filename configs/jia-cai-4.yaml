title: "Jia and Cai, Table 4: traffic with fixed demand"
problems: {family: traffic, network: jia-cai}
methods:
  - MFB
  - &fb {name: FB, factor: 0.06}
  - &rfb {name: RFB, factor: 0.12, alpha: 1.7}
stop: {tol: [1e-1, 1e-2, 1e-3, 1e-4]}
table: {rows: [tol, method], columns: [iterations, cpu_time]}
published:
  source: jia2016
  assumptions:
    - The graph is our reconstruction of Example 7.5, with the paper's own Tables 2 and 3.
    - The pair (2, 25) is read as (2, 20), which gives the stated 55 paths.
    - The error bound is on the residual.
    - The Armijo rule behind alf is not stated. We take He and Liao's self-adaptive rule with
      nu = 0.9, in every iteration, for all three methods. MFB takes gamma = 1.8.
  tried: 62
  readings:
    constant alf:
      text: alf is the constant 0.01, and MFB takes FB's step
      fitted: true
      methods:
        - {name: MFB, step: 0.0006}
        - {name: FB, step: 0.0006}
        - {name: RFB, step: 0.0012, alpha: 1.7}
    restarted search:
      text: Each search restarts from 1, as MFB's is printed
      methods:
        - {name: MFB, search: printed}
        - {<<: *fb, restart: 0.5, nu: 0.99}
        - {<<: *rfb, restart: 0.5, nu: 0.99}
  notes:
    - tested: >-
        Searches that restart from 1 down to 0.01, that only shrink, or that run once; elastic
        demand; and three multiplier forms. A constant alf gives the columns of FB and MFB and RFB's
        first cell. It cannot give the rest: RFB then gains a digit 3.4 times as fast as FB, and in
        the table 1.4 times.
      guess: alf was near 0.01, and something that the paper does not state slowed RFB later on.
  claims:
    - {text: "Iterations: RFB < 0.65 FB (about half)", method: RFB, than: FB, ratio: 0.65}
    - {text: "Iterations: MFB < RFB at tight tol", method: MFB, than: RFB, where: {tol: [1e-3, 1e-4]}}
    - {text: "CPU time: RFB < FB", method: RFB, than: FB, metric: cpu_time}
    - {text: "CPU time: RFB < MFB", method: RFB, than: MFB, metric: cpu_time}
  keys: [tol]
  metrics: [iterations, cpu_time]
  rows:
    - [1e-1, 1219, 2365, 997, 1.0646, 1.3118, 0.5321]
    - [1e-2, 1527, 3143, 1502, 1.303, 1.681, 0.8031]
    - [1e-3, 1903, 4194, 2355, 1.6063, 2.1519, 1.1968]
    - [1e-4, 2493, 5324, 3176, 2.1366, 2.5963, 1.9812]
