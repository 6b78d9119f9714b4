title: The inertial and anchored baselines
problems:
  - rotation
  - fractional
  - integral
  - {family: control, model: double-integrator}
  - {family: sparse-recovery, n: 64, m: 32, spikes: 3}
methods: [HSEG, VTSENG, VSEG, MTSENG, MSEG, ISEG, ITSENG, IPC, PRG, RCQ]
stop: {budget: 50}
table: {rows: [method], across: [problem], columns: [distance]}
