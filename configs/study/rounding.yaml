# Wind-like mixtures with a mean near 6, rounded as instruments round them, and tested with and
# without `resolution`. Values that round to zero are left out, hence the truncation at half a step.
seed: 20261224
replications: 10000
sample_sizes: [500]

_apart: &apart {_target_: simstudy.populations.weibull_mixture, shapes: [2, 5], scales: [3.5, 9.5], weight: 0.5}
_overlapping: &overlapping {_target_: simstudy.populations.weibull_mixture, shapes: [2, 3], scales: [4.5, 9], weight: 0.5}
_tenths: &tenths {under_null: true, resolution: 0.1, procedures: [ignored, step_tenth]}
_halves: &halves {under_null: true, resolution: 0.5, procedures: [ignored, step_half]}

populations:
  apart_tenths: {<<: [*apart, *tenths]}
  apart_halves: {<<: [*apart, *halves]}
  overlapping_tenths: {<<: [*overlapping, *tenths]}
  overlapping_halves: {<<: [*overlapping, *halves]}

procedures:
  ignored: {_target_: simstudy.procedures.gof, warp_speed: true}
  step_tenth: {_target_: simstudy.procedures.gof, resolution: 0.1, truncated_at: 0.05, warp_speed: true}
  step_half: {_target_: simstudy.procedures.gof, resolution: 0.5, truncated_at: 0.25, warp_speed: true}
