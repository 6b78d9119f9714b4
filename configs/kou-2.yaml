title: "Kou, Li and Wang, Table 2: traffic equilibrium"
problems:
  - family: traffic
    capacity: [30, 40]
    network: [nagurney-7.4, nagurney-7.5]
methods:
  - &hlq {name: HLQ, multiplier_step: step-4}
  - &ty {name: TY, multiplier_step: step-4}
  - NEW
stop: {rule: step, tol: 1e-4}
table: {rows: [capacity, network], columns: [iterations, f_evals, cpu_time]}
published:
  source: kou2015
  assumptions:
    - The networks are our reconstruction; the paper does not print them (docs/problems.md).
    - The paper does not state epsilon or the form; we take 1e-4 and Form II.
    - NEW's search starts from max(r0, r / mu). The printed restart from r0 costs 13 to 17
      evaluations an iteration, and the table shows under 3.
    - TY and HLQ follow Tao and Yuan's section 5.1, with its Step 4.
  tried: 590
  readings:
    dear link 14:
      text: Link 14 ten times as dear; NEW's r falls only if it can
      fitted: true
      problems: {family: traffic, capacity: [30, 40], network: [kou-7.4, kou-7.5]}
      methods: [*hlq, *ty, {name: NEW, search: ratio}]
      same_as: {kou-7.4: nagurney-7.4, kou-7.5: nagurney-7.5}
    missing link:
      text: Link 14 dear, a path lacks link 2, and NEW has Step 4
      fitted: true
      problems: {family: traffic, capacity: [30, 40], network: [kou-7.4-slip, kou-7.5]}
      methods: [*hlq, *ty, {name: NEW, search: ratio, multiplier_step: step-4}]
      same_as: {kou-7.4-slip: nagurney-7.4, kou-7.5: nagurney-7.5}
    network of table 3:
      text: Table 3's network for 7.4, and NEW has Step 4
      fitted: true
      problems: {family: traffic, capacity: [30, 40], network: [kou-7.4-table-3, kou-7.5]}
      methods: [*hlq, *ty, {name: NEW, search: ratio, multiplier_step: step-4}]
      same_as: {kou-7.4-table-3: nagurney-7.4, kou-7.5: nagurney-7.5}
    restart: {text: "NEW's search restarts from r0, as printed", methods: [{name: NEW, search: restart}]}
  notes:
    - tested: >-
        48 search rules for NEW, each with two multiplier steps, three epsilons and two networks.
        With link 14 dear, every count of Example 7.5 and all of TY's match. NEW's counts on 7.4,
        its first case included, match once a path lacks link 2, which Table 3 needs too; but then
        TY's and HLQ's do not. No one network gives all three methods.
      guess: >-
        The authors' networks differ from Tao and Yuan's, and NEW may have been run on another copy
        of Example 7.4 than its rivals.
  claims:
    - {text: "Iterations, b = 40: NEW < TY", method: NEW, than: TY, where: {capacity: 40}}
    - {text: "Iterations, b = 40: NEW < HLQ", method: NEW, than: HLQ, where: {capacity: 40}}
    - {text: "f-evaluations: NEW < TY", method: NEW, than: TY, metric: f_evals}
    - {text: "CPU time: NEW < TY", method: NEW, than: TY, metric: cpu_time}
    - {text: "CPU time, b = 40: NEW < HLQ", method: NEW, than: HLQ, metric: cpu_time, where: {capacity: 40}}
  keys: [capacity, network]
  metrics: [iterations, f_evals, cpu_time]
  rows:
    - [30, nagurney-7.4, 291, 509, 305, 624, 1046, 859, 0.119, 0.094, 0.033]
    - [30, nagurney-7.5, 234, 664, 239, 492, 1358, 550, 0.093, 0.188, 0.03]
    - [40, nagurney-7.4, 387, 397, 303, 1146, 1118, 808, 0.172, 0.188, 0.031]
    - [40, nagurney-7.5, 294, 512, 278, 653, 1048, 607, 0.141, 0.188, 0.031]
