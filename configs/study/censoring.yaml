# Size, power and the coverage of B10 under four kinds of censoring. The paper's populations had no
# part in choosing the test or the interval, and the seed was fixed before the first run.
seed: 20270115
replications: 5000
sample_sizes: [100, 300]

_schemes: &schemes [random, time, count]
_paper: &paper
  _target_: simstudy.populations.weibull_mixture
  weight: 0.5
  procedures: [warp_speed]
  grid: {censoring: *schemes, censored_share: [0.2, 0.5]}

populations:
  pop1: {<<: *paper, shapes: [2, 3], scales: [3, 0.9]}
  pop2: {<<: *paper, shapes: [1.5, 3], scales: [2, 4]}
  pop3: {<<: *paper, shapes: [1, 3], scales: [2, 4]}
  pop4: {<<: *paper, shapes: [2, 4], scales: [0.5, 3]}
  pop5: {<<: *paper, shapes: [2, 8], scales: [1, 4]}

procedures:
  warp_speed: {_target_: simstudy.procedures.gof, warp_speed: true, b10: true}
