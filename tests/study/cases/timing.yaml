replications: 20
sample_sizes: [20]
populations:
  normal: {_target_: cases.normal}
procedures:
  median: {_target_: cases.timed}
