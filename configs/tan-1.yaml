title: "Tan, Sunthrayuth, Cholamjiak and Cho, Table 1: HpHard on a box"
problems: {family: hphard-box, n: [20, 50, 100, 200]}
methods: [TAN-A1, TAN-A2, TG, GTT]
stop: {budget: 200}
seeds: 5
table: {rows: [method], across: [n, metric], columns: [distance, cpu_time], ranges: false}
plot: {metric: distance, x: iterations}
latex: {n: $m$, distance: $\|x_k\|$, cpu_time: Time (s)}
published:
  source: tan2023
  assumptions: [The skew-symmetric part mirrors its upper triangle. The paper has one draw.]
  claims: {text: "Error: TAN-A1 < TG", method: TAN-A1, than: TG, metric: distance}
  notes: {tested: Five seeds., guess: Seeds differ by up to a factor of 3.}
  keys: [n]
  metrics: [distance]
  rows:
    - [20, 2.09e-5, 2.34e-5, 1.11e-2, 1.11e-2]
    - [50, 4.42e-5, 4.58e-5, 3.49e-2, 3.49e-2]
    - [100, 3.74e-4, 3.78e-4, 5.77e-2, 5.77e-2]
    - [200, 1.09e-3, 1.08e-3, 8.88e-2, 8.88e-2]
