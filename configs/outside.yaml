title: Outside solvers and reference methods on two obstacle problems
problems: {family: obstacle, n: 25, dimension: [1, 2]}
methods: [PIQP, CLARABEL, OSQP, SCS, LEMKE, IPM, NEWTON, AUTO]
table: {rows: [dimension, method], columns: [iterations, linear_solves, cpu_time, residual]}
