# The trial that chose the bootstrap. It alone was tuned on: one population, one n, its own seed.
# Its p-values stop early, so only the rejection rates at 5% and below mean anything.
seed: 1
replications: 10000
sample_sizes: [100]

populations:
  pop2: {_target_: simstudy.populations.weibull_mixture, shapes: [1.5, 3], scales: [2, 4], weight: 0.5}

procedures:
  plain: {_target_: bootstrap_trials.rival, prepivot: false, shrinkage: 0}
  prepivoted: {_target_: bootstrap_trials.rival, prepivot: true, shrinkage: 0}
  shrunk_1: {_target_: bootstrap_trials.rival, prepivot: true, shrinkage: 1}
  shrunk_2: {_target_: bootstrap_trials.rival, prepivot: true, shrinkage: 2}
  shrunk_4: {_target_: bootstrap_trials.rival, prepivot: true, shrinkage: 4}
