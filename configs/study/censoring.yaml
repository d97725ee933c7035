# Size, power and the coverage of B10 under four kinds of censoring. The test's constants were chosen
# on other populations than the paper's, and the seed was fixed before the first run.
seed: 20261221
replications: 20000
sample_sizes: [100, 300]

_schemes: &schemes [random, time, count, inspection]
_paper: &paper
  _target_: simstudy.populations.weibull_mixture
  weight: 0.5
  procedures: [warp_speed]
  grid: {censoring: *schemes, censored_share: [0.2, 0.5]}
# B10's interval takes longer than the test, and its coverage needs fewer samples.
_coverage: &coverage {procedures: [expected], replications: 4000}

populations:
  pop1: &pop1 {<<: *paper, shapes: [2, 3], scales: [3, 0.9]}
  # The size of these two is held to 3–7%, and that of the others to 4–6%.
  pop2: &pop2 {<<: *paper, shapes: [1.5, 3], scales: [2, 4], replications: 8000}
  pop3: &pop3 {<<: *paper, shapes: [1, 3], scales: [2, 4], replications: 8000}
  pop4: &pop4 {<<: *paper, shapes: [2, 4], scales: [0.5, 3]}
  pop5: &pop5 {<<: *paper, shapes: [2, 8], scales: [1, 4]}
  pop1_b10: {<<: [*coverage, *pop1]}
  pop2_b10: {<<: [*coverage, *pop2]}
  pop3_b10: {<<: [*coverage, *pop3]}
  pop4_b10: {<<: [*coverage, *pop4]}
  pop5_b10: {<<: [*coverage, *pop5]}
  # Warp speed beside the whole bootstrap, on the same samples.
  spot_check:
    <<: *pop1
    censored_share: 0.5
    grid: {censoring: *schemes}
    sample_sizes: [100]
    replications: 1000
    procedures: [warp_speed, bootstrap]
  three_weibulls: &wrong
    _target_: simstudy.populations.mixture
    under_null: false
    procedures: [warp_speed]
    grid: {censoring: *schemes, censored_share: [0.2, 0.5]}
    sample_sizes: [300]
    replications: 1000
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 0.35}
      - {distribution: weibull_min, c: 5, scale: 2.5, weight: 0.3}
      - {distribution: weibull_min, c: 8, scale: 4.5, weight: 0.35}
  two_lognormals:
    <<: *wrong
    components:
      - {distribution: lognorm, s: 0.5, scale: 0.8, weight: 0.5}
      - {distribution: lognorm, s: 0.2, scale: 3.7, weight: 0.5}

procedures:
  warp_speed: {_target_: simstudy.procedures.gof, warp_speed: true}
  expected: {_target_: simstudy.procedures.gof, method: expected, b10: true}
  # One short of 20 resamples allows an exact 5%.
  bootstrap: {_target_: simstudy.procedures.gof, resamples: 19}
