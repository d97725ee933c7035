# A second, larger look at the one cell of the paper's study that is not uniform at n = 20,000.
defaults:
  - paper
  - _self_

seed: 20261227
replications: 40000
sample_sizes: [20000]

populations: {pop1: null, pop3: null, pop4: null, pop5: null}

procedures:
  paper_keeping_negatives:
    _target_: simstudy.procedures.gof
    method: paper
    negative_eigenvalues: keep
