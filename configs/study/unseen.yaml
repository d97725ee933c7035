# The default p-value on mixtures unlike the paper's, at other sizes, and at both ends of its range.
seed: 20270116
replications: 10000
sample_sizes: [30, 200, 2000]

_weibulls: &weibulls
  _target_: simstudy.populations.weibull_mixture
  under_null: true
  procedures: [default, default_ad]

populations:
  early_failures: {<<: *weibulls, shapes: [0.7, 3.5], scales: [50, 1000], weight: 0.15}
  same_scale: {<<: *weibulls, shapes: [1, 4], scales: [1, 1], weight: 0.5}
  same_shape: {<<: *weibulls, shapes: [3, 3], scales: [1, 1.7], weight: 0.65}
  narrow_peak: {<<: *weibulls, shapes: [1.5, 15], scales: [5, 4], weight: 0.75}
  far_apart: {<<: *weibulls, shapes: [5, 6], scales: [1, 10], weight: 0.3}
  rare_storms: {<<: *weibulls, shapes: [2.2, 4], scales: [6, 16], weight: 0.95}
  one_weibull:
    <<: *weibulls
    shapes: [2, 2]
    scales: [1, 1]
    weight: 0.5
    sample_sizes: [30, 200, 2000, 100000]
    procedures: [default_with_lr, default_ad, default_one, default_one_ad]

procedures:
  default: {_target_: simstudy.procedures.gof}
  default_with_lr: {_target_: simstudy.procedures.gof, lr: true}
  default_ad: {_target_: simstudy.procedures.gof, statistic: ad}
  default_one: {_target_: simstudy.procedures.gof, families: [weibull]}
  default_one_ad: {_target_: simstudy.procedures.gof, families: [weibull], statistic: ad}
