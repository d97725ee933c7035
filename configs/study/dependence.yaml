# A year of hourly wind, tested with `serial`. The method was chosen on other seeds, and without
# the process `storms`.
seed: 20261229
replications: 4000
sample_sizes: [8760]

_wind: &wind
  _target_: simstudy.populations.series
  under_null: true
  procedures: [serial]
  components:
    - {distribution: weibull_min, c: 2, scale: 4, weight: 0.55}
    - {distribution: weibull_min, c: 3.5, scale: 10, weight: 0.45}
_overlapping: &overlapping
  <<: *wind
  components:
    - {distribution: weibull_min, c: 2, scale: 4.5, weight: 0.5}
    - {distribution: weibull_min, c: 3, scale: 9, weight: 0.5}
_gammas: &gammas
  _target_: simstudy.populations.series
  under_null: false
  replications: 2000
  components:
    - {distribution: gamma, a: 3.5, scale: 1, weight: 0.5}
    - {distribution: gamma, a: 15, scale: 0.6, weight: 0.5}
# Those of study=power.
_gammas_apart: &gammas_apart
  <<: *gammas
  components:
    - {distribution: gamma, a: 4, scale: 0.22, weight: 0.5}
    - {distribution: gamma, a: 25, scale: 0.15, weight: 0.5}

populations:
  independent: {<<: *wind}
  ar_50: {<<: *wind, memory: 0.5}
  ar_95: {<<: *wind, memory: 0.95, procedures: [serial, ignored]}
  ar_99: {<<: *wind, memory: 0.99}
  vector: {<<: *wind, process: vector, memory: 0.98}
  volatile: {<<: *wind, process: volatile, memory: 0.9}
  lulls: {<<: *wind, process: lulls, memory: 0.6}
  storms: {<<: *wind, process: storms, memory: 0.9}
  long_memory: {<<: *wind, process: long, memory: 0.6}
  daily: {<<: *wind, memory: 0.95, daily: 0.7}
  yearly: {<<: *wind, memory: 0.95, daily: 0.4, yearly: 0.5}
  rounded: {<<: *wind, memory: 0.95, resolution: 0.1, procedures: [serial_tenths]}
  all_at_once:
    <<: *wind
    process: vector
    memory: 0.97
    daily: 0.5
    yearly: 0.4
    resolution: 0.1
    gaps: 0.1
    procedures: [serial_tenths]
  overlapping_95: {<<: *overlapping, memory: 0.95}
  overlapping_99: {<<: *overlapping, memory: 0.99}
  # Beyond what the test is known to bear.
  long_lulls: {<<: *wind, process: lulls, memory: 0.8}
  longer_memory: {<<: *wind, process: long, memory: 0.8}
  too_short: {<<: *wind, memory: 0.998}
  one_weibull:
    <<: *wind
    memory: 0.95
    components: [{distribution: weibull_min, c: 2, scale: 7, weight: 1}]
    procedures: [serial_lr, serial_one]
  # Each is thinned until its autocorrelation is below 0.1.
  gammas_95: {<<: *gammas, memory: 0.95, procedures: [serial, thinned_47]}
  gammas_99: {<<: *gammas, memory: 0.99, procedures: [serial, thinned_229]}
  gammas_apart_95: {<<: *gammas_apart, memory: 0.95, procedures: [serial, thinned_47]}
  gammas_apart_99: {<<: *gammas_apart, memory: 0.99, procedures: [serial, thinned_229]}

procedures:
  serial: {_target_: simstudy.procedures.gof, serial: true, b10: true, intervals: true}
  serial_lr: {_target_: simstudy.procedures.gof, serial: true, lr: true}
  serial_tenths: {_target_: simstudy.procedures.gof, serial: true, resolution: 0.1, truncated_at: 0.05}
  serial_one: {_target_: simstudy.procedures.gof, serial: true, families: [weibull]}
  ignored: {_target_: simstudy.procedures.gof}
  thinned_47: {_target_: simstudy.procedures.gof, thin: 47}
  thinned_229: {_target_: simstudy.procedures.gof, thin: 229}
