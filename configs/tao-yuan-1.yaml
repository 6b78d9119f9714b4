title: "Tao and Yuan, Table 1: traffic equilibrium"
problems:
  - family: traffic
    network: [nagurney-7.4, nagurney-7.5]
    capacity: [30, 40]
methods:
  - &pbdm {name: PBDM, inner_ratio: 0, inner_tol: 1e-4}
  - {name: APBPCM, multiplier_step: step-4}
  - {name: PSALM, inner_ratio: 0, inner_tol: 1e-4}
  - &ipsalm {name: IPSALM, multiplier_step: step-4}
stop: {rule: tao-yuan, tol: [1e-4, 1e-5, 1e-6]}
table: {rows: [tol, network, capacity], columns: [iterations, f_evals, cpu_time]}
quick:
  problems: {family: traffic, network: nagurney-7.4, capacity: 40}
  stop: {tol: 1e-4}
published:
  source: tao2012
  assumptions:
    - The networks are our reconstruction; the paper does not print them (docs/problems.md).
    - IPSALM follows section 5.1, with its Step 4. APBPCM has the same parameters, since those of
      its own paper are not printed. The corrections of APBPCM and PSALM are derived.
    - PBDM takes the largest beta that the paper allows, 1 / (2 max(||A||, ||B||)).
    - Inner solves stop at an error of 1e-4, after at least one iteration. The tolerance is not
      stated, but late in a run the table shows one inner iteration for each outer one.
    - The slack block is solved in closed form, so it adds no inner iterations.
  tried: 30
  readings:
    combined:
      text: PBDM with beta 0.16; IPSALM without its A dx terms
      fitted: true
      methods: [{<<: *pbdm, beta: 0.16}, {<<: *ipsalm, x_terms: false}]
    looser PSALM:
      text: PBDM's beta 0.16; IPSALM has no A dx; PSALM to 1e-3
      fitted: true
      methods:
        - {<<: *pbdm, beta: 0.16}
        - {name: PSALM, inner_ratio: 0, inner_tol: 1e-3}
        - {<<: *ipsalm, x_terms: false}
  notes:
    - where: {method: IPSALM}
      tested: >-
        Both multiplier steps, both forms and both metrics leave Example 7.5 over three times as
        slow as published. Leaving the A dx terms out of d1, d2 and phi, which no proof covers,
        brings every cell of this method within a factor of 2.
      guess: The authors' code used the correction of APBPCM with the parallel predictor.
    - where: {method: PBDM}
      tested: >-
        Beta from the stated bound up to 1.1. The iterations fall as 1 / beta^2 until the method
        fails near 0.7; 0.16 is the one value that we fitted to the whole column. The published
        evaluations of Example 7.5 fall as epsilon tightens, which one run cannot do.
      guess: The authors used a beta well above the stated bound.
    - where: {method: PSALM}
      tested: >-
        Inner tolerances from 1e-2 to 1e-6, a relative one, and two gammas. The evaluations of
        Example 7.5 fit 1e-3, and those of 7.4 would need less than 1e-6, so none fits both.
        The published inner iterations mostly
        exceed the published evaluations, though each takes at least two.
      guess: The published inner count includes iterations on the slack block, which evaluate no f.
    - tested: Both multiplier steps, and beta 0.8 with gamma 1.8 and nu 0.9.
      guess: The parameters recommended in APBPCM's own paper differ from IPSALM's.
  claims:
    - {text: "F-evaluations: IPSALM < APBPCM", method: IPSALM, than: APBPCM, metric: f_evals}
    - {text: "F-evaluations: IPSALM < PSALM", method: IPSALM, than: PSALM, metric: f_evals}
    - {text: "F-evaluations: IPSALM < PBDM", method: IPSALM, than: PBDM, metric: f_evals}
    - {text: "CPU time: IPSALM < APBPCM", method: IPSALM, than: APBPCM, metric: cpu_time}
    - {text: "CPU time: IPSALM < PSALM", method: IPSALM, than: PSALM, metric: cpu_time}
    - {text: "CPU time: IPSALM < PBDM", method: IPSALM, than: PBDM, metric: cpu_time}
  keys: [tol, network, capacity]
  metrics: [iterations, inner_iterations, f_evals, cpu_time]
  rows:
    - [1e-4, nagurney-7.4, 30, 928, 300, 97, 193, 4632, 0, 25191, 0, 10354, 634, 22702, 403, 0.43, 0.10, 0.80, 0.07]
    - [1e-4, nagurney-7.4, 40, 949, 336, 82, 190, 4763, 0, 27298, 0, 10736, 714, 16110, 409, 0.38, 0.11, 0.60, 0.07]
    - [1e-4, nagurney-7.5, 30, 1104, 318, 149, 382, 7304, 0, 66748, 0, 15889, 680, 25474, 783, 0.43, 0.11, 1.00, 0.14]
    - [1e-4, nagurney-7.5, 40, 1128, 476, 158, 426, 8947, 0, 70819, 0, 19441, 1024, 25284, 883, 0.50, 0.15, 0.99, 0.15]
    - [1e-5, nagurney-7.4, 30, 1134, 384, 104, 255, 4869, 0, 25198, 0, 13624, 802, 23458, 530, 0.43, 0.11, 0.82, 0.09]
    - [1e-5, nagurney-7.4, 40, 1155, 415, 152, 247, 5015, 0, 27368, 0, 12717, 872, 17146, 520, 0.43, 0.14, 0.64, 0.10]
    - [1e-5, nagurney-7.5, 30, 1352, 401, 250, 428, 7552, 0, 66855, 0, 11692, 862, 26702, 875, 0.51, 0.12, 1.07, 0.12]
    - [1e-5, nagurney-7.5, 40, 1375, 593, 239, 467, 9194, 0, 70912, 0, 13523, 1284, 26696, 956, 0.55, 0.15, 1.06, 0.14]
    - [1e-6, nagurney-7.4, 30, 1340, 467, 156, 262, 5075, 0, 25250, 0, 14242, 968, 24458, 544, 0.45, 0.13, 0.87, 0.10]
    - [1e-6, nagurney-7.4, 40, 1361, 495, 270, 269, 5221, 0, 27486, 0, 13335, 1032, 18158, 560, 0.42, 0.14, 0.69, 0.10]
    - [1e-6, nagurney-7.5, 30, 1600, 480, 546, 466, 7778, 0, 67151, 0, 12436, 1028, 28382, 967, 0.53, 0.14, 1.15, 0.14]
    - [1e-6, nagurney-7.5, 40, 1623, 722, 566, 530, 9442, 0, 71239, 0, 14268, 1570, 28056, 1082, 0.58, 0.17, 1.15, 0.16]
