replications: 2000
sample_sizes: [30]
populations:
  linear: {_target_: cases.two_slopes, truth: {weight_1: 0.5, weight_2: 0.6}}
procedures:
  ols: {_target_: cases.least_squares}
