seed: 12
replications: 12
sample_sizes: [200]
n_jobs: 1
report: false

populations:
  normal:
    _target_: own.normal
    fixed: {_target_: own.design}
    grid: [{mean: 0, n: 5}, {mean: 0.5, n: 6}]
    common_random_numbers: true
    under_null: {mean: 0}
    procedures: [moody]
  lives:
    _target_: simstudy.populations.weibull_mixture
    shapes: [2, 8]
    scales: [1, 4]
    weight: 0.5
    censoring: random
    censored_share: 0.2
    replications: 6
    procedures: [warp]
  hours:
    _target_: simstudy.populations.series
    components:
      - {distribution: weibull_min, weight: 0.5, c: 2}
      - {distribution: weibull_min, weight: 0.5, c: 8, scale: 4}
    memory: 0.5
    procedures: [serial, calibrated]

procedures:
  moody: {_target_: own.moody, grid: {level: [32.5]}, timeout: 30, confidence: 0.9}
  warp: {_target_: simstudy.procedures.gof, warp_speed: true, b10: true}
  serial: {_target_: simstudy.procedures.gof, serial: true}
  calibrated: {_target_: simstudy.procedures.gof, lr: true}
