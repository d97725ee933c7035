seed: 11
replications: 12
sample_sizes: [60]
n_jobs: 1
report: false

populations:
  normal:
    _target_: own.normal
    grid: {mean: [0, 0.5], label: [plain], scaled: [true]}
    under_null: {mean: 0}
    truth: {centre: $mean}
    sample_sizes: [5]
    procedures: [moody]
  weibulls:
    _target_: simstudy.populations.weibull_mixture
    shapes: [2, 8]
    scales: [1, 4]
    weight: 0.5
    procedures: [paper, expected, bootstrap, warp, ks_table, chi_square]
  others:
    _target_: simstudy.populations.mixture
    components:
      - {distribution: lognorm, weight: 0.5, s: 0.4}
      - {distribution: gamma, weight: 0.5, a: 30}
    under_null: false
    procedures: [expected]

procedures:
  moody: {_target_: own.moody, grid: [1, 2], timeout: 30, confidence: 0.5}
  paper: {_target_: simstudy.procedures.gof, method: paper}
  expected: {_target_: simstudy.procedures.gof, method: expected, intervals: true}
  bootstrap: {_target_: simstudy.procedures.gof, resamples: 19}
  warp: {_target_: simstudy.procedures.gof, warp_speed: true}
  ks_table: {_target_: simstudy.procedures.ks_table}
  chi_square: {_target_: simstudy.procedures.chi_square}
