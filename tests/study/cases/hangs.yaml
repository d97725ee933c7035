replications: 1000
sample_sizes: [5]
populations:
  normal: {_target_: cases.normal}
procedures:
  mean: {_target_: cases.sometimes_hangs}
