replications: 200
sample_sizes: [20]
populations:
  normal: {_target_: cases.normal, truth: {mean: 0}}
procedures:
  centre: {_target_: cases.through_helper}
