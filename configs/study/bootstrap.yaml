# What `auto` does when given `resamples`, refitting every one, beside its warp-speed stand-in.
# pop2, light_lower and one_weibull had a part in choosing the bootstrap, but with another seed.
defaults:
  - /populations: paper
  - _self_

seed: 20261228
replications: 10000
sample_sizes: [100, 300]

populations:
  light_lower:
    _target_: simstudy.populations.weibull_mixture
    under_null: true
    shapes: [1.5, 4]
    scales: [1.5, 4]
    weight: 0.1
    sample_sizes: [100]
  light_upper:
    _target_: simstudy.populations.weibull_mixture
    under_null: true
    shapes: [4, 2]
    scales: [3, 1]
    weight: 0.2
    sample_sizes: [100]
  one_weibull:
    _target_: simstudy.populations.weibull_mixture
    under_null: true
    shapes: [2, 2]
    scales: [1, 1]
    weight: 0.5
    sample_sizes: [100]

procedures:
  # Few resamples keep the study affordable, and one short of a multiple of 20 allows an exact 5%.
  auto: {_target_: simstudy.procedures.gof, resamples: 99}
  warp_speed: {_target_: simstudy.procedures.gof, warp_speed: true}
