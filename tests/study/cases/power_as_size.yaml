replications: 500
sample_sizes: [20]
populations:
  normal: {_target_: cases.normal, grid: {mean: [0, 0.5]}}
procedures:
  t: {_target_: cases.t_test}
