# Size, power and interval coverage of Student's and Welch's t, when the smaller group may vary more.
seed: 1
replications: 5000
sample_sizes: [10, 30]

populations:
  normal:
    _target_: ttest.two_groups
    grid:
      shift: [0, 0.5, 1]
      sd_ratio: [1, 2]
    under_null: {shift: 0}
    truth: {mean_difference: $shift}

procedures:
  student:
    _target_: ttest.t_test
    pooled: true
  welch:
    _target_: ttest.t_test
    pooled: false
