# Does `lr_pvalue` hold? Every sample is from one Weibull.
seed: 20270115
replications: 10000
sample_sizes: [30, 100, 1000, 10000]

populations:
  one_weibull:
    _target_: simstudy.populations.weibull_mixture
    under_null: true
    shapes: [2, 2]
    scales: [1, 1]
    weight: 0.5

procedures:
  default: {_target_: simstudy.procedures.gof, lr: true}
