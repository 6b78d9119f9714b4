title: "Kou, Li and Wang, Table 3: flows and tolls of Example 7.4"
problems: {family: traffic, network: nagurney-7.4, capacity: 40}
methods: [NEW]
stop: {tol: 1e-8}
timing: {repeats: 0}
published:
  source: kou2015
  assumptions:
    - The networks are our reconstruction; the paper does not print them (docs/problems.md).
    - The printed charge is lambda, which is minus the toll.
  readings:
    three slips:
      text: A path lacks link 2, and two links have other costs
      fitted: true
      problems: {family: traffic, network: kou-7.4-table-3, capacity: 40}
    missing link:
      text: Link 14 ten times as dear, and a path lacks link 2
      fitted: true
      problems: {family: traffic, network: kou-7.4-slip, capacity: 40}
  notes:
    - tested: >-
        The printed flows are not feasible on this graph: they deliver 16.02 to node 17, and its
        only origin sends 3.86. We tried leaving each link out of each path, and scaling each cost
        coefficient. Leave link 2 out of the path 2-3-4-5-15-25, give link 25 Jia and Cai's 0.3 f26,
        and fit one number, link 14's constant. Then every flow is within 0.0002, but for link 24,
        whose printed 3.85072 is not the sum of the flows that enter it.
      guess: The authors' data has that wrong path, and link 24's flow is a misprint for 3.8572.
  toll_sign: -1
  flows: [
    0, 2.6941, 40, 14.1527, 12.1658, 40, 33.0224, 31.9328, 0, 0, 1.1631, 33.8285, 25.8473, 1.987,
    36.1428, 6.9776, 1.0895, 31.9328, 0, 0, 1.1631, 34.9916, 1.8702, 3.85072, 40, 30.9547,
    32.0442, 0
  ]
  tolls: [
    0, 0, -27.078, 0, 0, -134.009, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -118.4,
    0, 0, 0
  ]
