replications: 2000
sample_sizes: [20]
populations:
  normal: {_target_: cases.normal, truth: {mean: 0}}
procedures:
  t: {_target_: cases.interval_90}
