replications: 1000
sample_sizes: [5]
populations:
  normal: {_target_: hanging.normal, stream: cases.normal}
procedures:
  mean: {_target_: hanging.sometimes_hangs}
