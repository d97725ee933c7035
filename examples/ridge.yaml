# A fixed design, a grid of penalties, and outputs that are vectors and text.
seed: 1
replications: 2000
sample_sizes: [30]
confidence: 0.9

_slopes: [1, 0.5, 0]

populations:
  linear:
    _target_: ridge.linear
    slopes: ${_slopes}
    fixed: {_target_: ridge.design, correlation: $correlation}
    grid: {correlation: [0, 0.9]}
    common_random_numbers: true
    truth:
      slope: ${_slopes}

procedures:
  ridge:
    _target_: ridge.ridge
    grid: {penalty: [0, 1, 10]}
