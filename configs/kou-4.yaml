title: "Kou, Li and Wang, Table 4: flows and tolls of Example 7.5"
problems: {family: traffic, network: nagurney-7.5, capacity: 40}
methods: [NEW]
stop: {tol: 1e-8}
timing: {repeats: 0}
published:
  source: kou2015
  assumptions:
    - The networks are our reconstruction; the paper does not print them (docs/problems.md).
    - The printed charge is lambda, which is minus the toll.
  readings:
    dear link 14:
      text: Link 14 is ten times as dear
      fitted: true
      problems: {family: traffic, network: kou-7.5, capacity: 40}
  notes:
    - tested: >-
        We tried leaving each link out of each path, and scaling each cost coefficient. A dear link
        14 closes that route, and gives all 37 flows. The tolls along paths then agree too, except
        on those through link 32, by 9.0, and through link 13, by 0.33.
      guess: In the authors' data link 14 is much dearer, and links 13 and 32 differ a little.
  toll_sign: -1
  flows: [
    40, 40, 40, 0, 0, 0, 0, 0, 0, 40, 0, 7.5587, 40, 0, 0, 0, 0, 0, 0, 40, 40, 40, 40, 0, 0, 0, 0,
    0, 32.4413, 0, 7.5587, 40, 40, 32.4413, 32.4413, 40, 0
  ]
  tolls: [
    -34.1851, 0, -70.1851, 0, 0, 0, 0, 0, 0, -13.3271, 0, 0, -70.6569, 0, 0, 0, 0, 0, 0, -9.7608,
    -12.9483, -124.363, -51.6045, 0, 0, 0, 0, 0, 0, 0, 0, -134.445, -51.6542, 0, 0, -275.088, 0
  ]
  # These tolls are not unique. What is unique is their sum along each path that carries flow.
  toll_sums: [[1, 36], [10, 36], [10, 20, 21, 36], [22, 23, 33], [1, 22, 32], [3, 13, 23, 33]]
