# A look at the paper's study that takes seconds.
defaults:
  - paper
  - _self_

replications: 200
sample_sizes: [100, 1000]
