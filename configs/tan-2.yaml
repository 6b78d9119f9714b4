title: "Tan, Sunthrayuth, Cholamjiak and Cho, Table 2: an integral operator"
problems: integral
starts: [5*t^3, 4*sin(2*t), 8*log(t), 3*exp(t)]
methods: [TAN-A1, TAN-A2, TG, GTT]
stop: {budget: 50}
table: {rows: [method], across: [start, metric], columns: [distance, cpu_time]}
plot: {metric: distance, x: iterations}
latex: {start: $x_1$, distance: $\|x_k\|$, cpu_time: Time (s)}
published:
  source: tan2023
  assumptions: [The integrals are sums over 200 Gauss nodes.]
  readings: {inverted: {text: "x / ||x||^2 in place of the projection", fitted: true, problems: {family: integral, inverted: true}}}
  notes: {tested: "The true projection, and x / ||x||^2 outside the ball.", guess: The authors' code has the second.}
  keys: [start]
  metrics: [distance]
  rows:
    - [5*t^3, 8.44e-21, 3.95e-21, 7.47e-6, 6.70e-6]
    - [4*sin(2*t), 8.80e-21, 5.39e-22, 1.02e-5, 8.30e-6]
    - [8*log(t), 1.83e-21, 6.45e-18, 2.68e-5, 2.05e-5]
    - [3*exp(t), 3.27e-17, 2.94e-13, 1.50e-5, 1.25e-5]
