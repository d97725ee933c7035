# The trial that chose the bootstrap: only these cells and this seed were tuned on.
# Its p-values stop early, so only the rejection rates at 5% and below mean anything.
seed: 1
replications: 10000
sample_sizes: [100]

_weibulls: &weibulls {_target_: simstudy.populations.weibull_mixture}

populations:
  pop2: {<<: *weibulls, shapes: [1.5, 3], scales: [2, 4], weight: 0.5, sample_sizes: [100, 300]}
  light_lower: {<<: *weibulls, shapes: [1.5, 4], scales: [1.5, 4], weight: 0.1}
  one_weibull: {<<: *weibulls, shapes: [2, 2], scales: [1, 1], weight: 0.5}

procedures:
  plain: {_target_: bootstrap_trials.rival, prepivot: false}
  prepivoted: {_target_: bootstrap_trials.rival}
  shrunk_by_2: {_target_: bootstrap_trials.rival, shrinkage: 2}
  one_below_6: {_target_: bootstrap_trials.rival, one_below: 6}
  one_below_8: {_target_: bootstrap_trials.rival, one_below: 8}
  one_below_12: {_target_: bootstrap_trials.rival, one_below: 12}
