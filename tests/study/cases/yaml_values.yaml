replications: 1
sample_sizes: [1]
populations:
  leading_zero: {_target_: cases.echo, value: 0123}
  ratio: {_target_: cases.echo, value: 1:1}
  ten: {_target_: cases.echo, value: 010}
  minus_half: {_target_: cases.echo, value: -.5}
procedures:
  as_given: {_target_: cases.as_given}
