# The power study that the paper leaves as further work. Every test fits two Weibulls.
defaults:
  - /populations: paper
  - _self_

seed: 20261223
replications: 10000
sample_sizes: [50, 100, 300, 1000]

# Each alternative is size-adjusted by the null population that it most resembles.
_two_humps: &two_humps {_target_: simstudy.populations.mixture, under_null: false, size_from: pop5}
_one_hump: &one_hump {_target_: simstudy.populations.mixture, under_null: false, size_from: pop2}

populations:
  pop1: null
  pop3: null
  pop4: null
  three_weibulls:
    <<: *two_humps
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 0.35}
      - {distribution: weibull_min, c: 5, scale: 2.5, weight: 0.3}
      - {distribution: weibull_min, c: 8, scale: 4.5, weight: 0.35}
  two_lognormals:
    <<: *two_humps
    components:
      - {distribution: lognorm, s: 0.5, scale: 0.8, weight: 0.5}
      - {distribution: lognorm, s: 0.2, scale: 3.7, weight: 0.5}
  two_gammas:
    <<: *two_humps
    components:
      - {distribution: gamma, a: 4, scale: 0.22, weight: 0.5}
      - {distribution: gamma, a: 25, scale: 0.15, weight: 0.5}
  contaminated:
    <<: *two_humps
    components:
      - {distribution: weibull_min, c: 2, scale: 1, weight: 0.475}
      - {distribution: weibull_min, c: 8, scale: 4, weight: 0.475}
      - {distribution: uniform, scale: 10, weight: 0.05}
  shifted_weibull:
    <<: *one_hump
    components:
      - {distribution: weibull_min, c: 1.5, loc: 1, scale: 2, weight: 1}
  one_lognormal:
    <<: *one_hump
    components:
      - {distribution: lognorm, s: 0.6, scale: 2.5, weight: 1}

procedures:
  default: {_target_: simstudy.procedures.gof}
  default_ad: {_target_: simstudy.procedures.gof, statistic: ad}
  # These four bootstrap, where the limit is not known to hold.
  cvm: {_target_: simstudy.procedures.gof, warp_speed: true}
  ad: {_target_: simstudy.procedures.gof, statistic: ad, warp_speed: true}
  watson: {_target_: simstudy.procedures.gof, statistic: watson, warp_speed: true}
  ks_bootstrap: {_target_: simstudy.procedures.gof, statistic: ks, warp_speed: true}
  ks_table: {_target_: simstudy.procedures.ks_table}
  chi_square: {_target_: simstudy.procedures.chi_square}
