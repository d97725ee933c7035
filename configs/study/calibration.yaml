# Do the p-values hold? First Weibull mixtures, the paper's and lopsided ones, at the sizes people
# have; then every family and statistic under its own null, with components well apart.
# The calibrated p-value was learnt from other populations, and on another seed.
defaults:
  - /populations: paper
  - _self_

seed: 20261221
replications: 10000
sample_sizes: [50, 100, 300, 1000, 5000]

_family_sizes: [300, 2000]
_family: &family
  _target_: simstudy.populations.mixture
  under_null: true
  sample_sizes: ${_family_sizes}
_methods: &methods {under_null: true, procedures: [paper, expected, auto, default, default_ad]}
_expected: &expected {_target_: simstudy.procedures.gof, method: expected}
_ks: &ks {_target_: simstudy.procedures.gof, statistic: ks, warp_speed: true}

populations:
  pop1: *methods
  pop2: *methods
  pop3: *methods
  pop4: *methods
  pop5: *methods
  light_lower:
    <<: *methods
    _target_: simstudy.populations.weibull_mixture
    shapes: [1.5, 4]
    scales: [1.5, 4]
    grid: {weight: [0.2, 0.1]}
  light_upper:
    <<: *methods
    _target_: simstudy.populations.weibull_mixture
    shapes: [4, 2]
    scales: [3, 1]
    grid: {weight: [0.2, 0.1]}
  one_weibull:
    _target_: simstudy.populations.weibull_mixture
    under_null: true
    shapes: [2, 2]
    scales: [1, 1]
    weight: 0.5
    procedures: [paper, expected, auto, default, default_ad, default_one, default_one_ad]

  weibull_weibull:
    <<: *family
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 0.5}
      - {distribution: weibull_min, c: 8, scale: 4, weight: 0.5}
    procedures: [weibull_weibull_cvm, weibull_weibull_ad, weibull_weibull_watson, weibull_weibull_ks]
  weibull_lognormal:
    <<: *family
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 0.5}
      - {distribution: lognorm, s: 0.15, scale: 4, weight: 0.5}
    procedures: [weibull_lognormal_cvm, weibull_lognormal_ad, weibull_lognormal_watson, weibull_lognormal_ks]
  weibull_gamma:
    <<: *family
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 0.5}
      - {distribution: gamma, a: 45, scale: 0.09, weight: 0.5}
    procedures: [weibull_gamma_cvm, weibull_gamma_ad, weibull_gamma_watson, weibull_gamma_ks]
  lognormal_lognormal:
    <<: *family
    components:
      - {distribution: lognorm, s: 0.4, scale: 0.8, weight: 0.5}
      - {distribution: lognorm, s: 0.15, scale: 4, weight: 0.5}
    procedures: [lognormal_lognormal_cvm, lognormal_lognormal_ad, lognormal_lognormal_watson, lognormal_lognormal_ks]
  lognormal_gamma:
    <<: *family
    components:
      - {distribution: lognorm, s: 0.4, scale: 0.8, weight: 0.5}
      - {distribution: gamma, a: 45, scale: 0.09, weight: 0.5}
    procedures: [lognormal_gamma_cvm, lognormal_gamma_ad, lognormal_gamma_watson, lognormal_gamma_ks]
  gamma_gamma:
    <<: *family
    components:
      - {distribution: gamma, a: 4, scale: 0.22, weight: 0.5}
      - {distribution: gamma, a: 45, scale: 0.09, weight: 0.5}
    procedures: [gamma_gamma_cvm, gamma_gamma_ad, gamma_gamma_watson, gamma_gamma_ks]
  normal_normal:
    <<: *family
    components:
      - {distribution: norm, loc: 0, scale: 1, weight: 0.5}
      - {distribution: norm, loc: 6, scale: 1.5, weight: 0.5}
    procedures: [normal_normal_cvm, normal_normal_ad, normal_normal_watson, normal_normal_ks]
  weibull:
    <<: *family
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 1}
    procedures: [weibull_cvm, weibull_ad, weibull_watson, weibull_ks]
  lognormal:
    <<: *family
    components:
      - {distribution: lognorm, s: 0.4, scale: 0.8, weight: 1}
    procedures: [lognormal_cvm, lognormal_ad, lognormal_watson, lognormal_ks]
  gamma:
    <<: *family
    components:
      - {distribution: gamma, a: 4, scale: 0.22, weight: 1}
    procedures: [gamma_cvm, gamma_ad, gamma_watson, gamma_ks]
  normal:
    <<: *family
    components:
      - {distribution: norm, loc: 0, scale: 1, weight: 1}
    procedures: [normal_cvm, normal_ad, normal_watson, normal_ks]

procedures:
  paper: {_target_: simstudy.procedures.gof, method: paper}
  expected: *expected
  # Warp speed makes `auto` bootstrap where it would have calibrated.
  auto: {_target_: simstudy.procedures.gof, warp_speed: true}
  default: {_target_: simstudy.procedures.gof}
  default_ad: {_target_: simstudy.procedures.gof, statistic: ad}
  default_one: {_target_: simstudy.procedures.gof, families: [weibull]}
  default_one_ad: {_target_: simstudy.procedures.gof, families: [weibull], statistic: ad}

  weibull_weibull_cvm: {<<: *expected, families: [weibull, weibull]}
  weibull_weibull_ad: {<<: *expected, families: [weibull, weibull], statistic: ad}
  weibull_weibull_watson: {<<: *expected, families: [weibull, weibull], statistic: watson}
  weibull_weibull_ks: {<<: *ks, families: [weibull, weibull]}
  weibull_lognormal_cvm: {<<: *expected, families: [weibull, lognormal]}
  weibull_lognormal_ad: {<<: *expected, families: [weibull, lognormal], statistic: ad}
  weibull_lognormal_watson: {<<: *expected, families: [weibull, lognormal], statistic: watson}
  weibull_lognormal_ks: {<<: *ks, families: [weibull, lognormal]}
  weibull_gamma_cvm: {<<: *expected, families: [weibull, gamma]}
  weibull_gamma_ad: {<<: *expected, families: [weibull, gamma], statistic: ad}
  weibull_gamma_watson: {<<: *expected, families: [weibull, gamma], statistic: watson}
  weibull_gamma_ks: {<<: *ks, families: [weibull, gamma]}
  lognormal_lognormal_cvm: {<<: *expected, families: [lognormal, lognormal]}
  lognormal_lognormal_ad: {<<: *expected, families: [lognormal, lognormal], statistic: ad}
  lognormal_lognormal_watson: {<<: *expected, families: [lognormal, lognormal], statistic: watson}
  lognormal_lognormal_ks: {<<: *ks, families: [lognormal, lognormal]}
  lognormal_gamma_cvm: {<<: *expected, families: [lognormal, gamma]}
  lognormal_gamma_ad: {<<: *expected, families: [lognormal, gamma], statistic: ad}
  lognormal_gamma_watson: {<<: *expected, families: [lognormal, gamma], statistic: watson}
  lognormal_gamma_ks: {<<: *ks, families: [lognormal, gamma]}
  gamma_gamma_cvm: {<<: *expected, families: [gamma, gamma]}
  gamma_gamma_ad: {<<: *expected, families: [gamma, gamma], statistic: ad}
  gamma_gamma_watson: {<<: *expected, families: [gamma, gamma], statistic: watson}
  gamma_gamma_ks: {<<: *ks, families: [gamma, gamma]}
  normal_normal_cvm: {<<: *expected, families: [normal, normal]}
  normal_normal_ad: {<<: *expected, families: [normal, normal], statistic: ad}
  normal_normal_watson: {<<: *expected, families: [normal, normal], statistic: watson}
  normal_normal_ks: {<<: *ks, families: [normal, normal]}
  weibull_cvm: {<<: *expected, families: [weibull]}
  weibull_ad: {<<: *expected, families: [weibull], statistic: ad}
  weibull_watson: {<<: *expected, families: [weibull], statistic: watson}
  weibull_ks: {<<: *ks, families: [weibull]}
  lognormal_cvm: {<<: *expected, families: [lognormal]}
  lognormal_ad: {<<: *expected, families: [lognormal], statistic: ad}
  lognormal_watson: {<<: *expected, families: [lognormal], statistic: watson}
  lognormal_ks: {<<: *ks, families: [lognormal]}
  gamma_cvm: {<<: *expected, families: [gamma]}
  gamma_ad: {<<: *expected, families: [gamma], statistic: ad}
  gamma_watson: {<<: *expected, families: [gamma], statistic: watson}
  gamma_ks: {<<: *ks, families: [gamma]}
  normal_cvm: {<<: *expected, families: [normal]}
  normal_ad: {<<: *expected, families: [normal], statistic: ad}
  normal_watson: {<<: *expected, families: [normal], statistic: watson}
  normal_ks: {<<: *ks, families: [normal]}
