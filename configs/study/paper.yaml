# The paper's table. It states no sample size, so n is a factor here.
defaults:
  - /populations: paper
  - _self_

seed: 20261220
replications: 10000
sample_sizes: [100, 1000, 20000]

procedures:
  paper:
    _target_: simstudy.procedures.gof
    method: paper
  expected:
    _target_: simstudy.procedures.gof
    method: expected
