# How the test's size depends on the overlap: two components move from close together to far apart.
seed: 20261220
replications: 10000
sample_sizes: [100, 1000]

populations:
  mixture:
    _target_: simstudy.populations.weibull_mixture
    under_null: true
    shapes: [3, 3]
    scales: [1, $scale_ratio]
    grid:
      scale_ratio: [1.25, 1.5, 2, 3, 4, 6]
      weight: [0.2, 0.5, 0.8]

procedures:
  expected:
    _target_: simstudy.procedures.gof
    method: expected
    intervals: true
