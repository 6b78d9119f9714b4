# Run this with: vibench run experiment.yaml
title: My method beside five baselines
plugins: [my_method.py]   # these files are run as code
problems:
  - classics              # `vibench list problems` shows the families; a list is a grid axis:
  # - {family: ncp, n: [100, 300]}
methods:
  - {name: MINE, step: 0.01}
  - EG
  - FBF
  - FRB
  - AGRAAL
  - PC
stop: {rule: residual, tol: 1e-6, max_iter: 5000, time_limit: 60}
table: {columns: [f_evals]}
