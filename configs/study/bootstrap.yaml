# The default method as users run it, refitting every resample, beside its warp-speed stand-in.
# Only pop2 at n = 100 had a part in choosing the bootstrap, and with another seed.
defaults:
  - /populations: paper
  - _self_

seed: 20261222
replications: 10000
sample_sizes: [100, 300]

populations:
  light_lower:
    _target_: simstudy.populations.weibull_mixture
    shapes: [1.5, 4]
    scales: [1.5, 4]
    weight: 0.1
    sample_sizes: [100]
  one_weibull:
    _target_: simstudy.populations.weibull_mixture
    shapes: [2, 2]
    scales: [1, 1]
    weight: 0.5
    sample_sizes: [100]

procedures:
  # Few resamples keep the study affordable, and one short of a multiple of 20 allows an exact 5%.
  auto: {_target_: simstudy.procedures.gof, resamples: 99}
  warp_speed: {_target_: simstudy.procedures.gof, warp_speed: true}
