# Estimators: does a wrong baseline hazard bias the treatment effect?
seed: 1
replications: 1600
sample_sizes: [500]

populations:
  trial:
    _target_: survival.trial
    effect: -0.5
    grid: {shape: [1, 1.5]}
    truth: {effect: -0.5}

procedures:
  cox: {_target_: survival.cox}
  weibull: {_target_: survival.weibull}
  exponential: {_target_: survival.exponential}
