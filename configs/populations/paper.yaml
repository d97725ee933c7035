# The five populations of Lockhart and Navaratna, whose α is the shape and β the scale.
# A study takes them with `defaults: [/populations: paper, _self_]`.
pop1:
  _target_: simstudy.populations.weibull_mixture
  shapes: [2, 3]
  scales: [3, 0.9]
  weight: 0.5
  published: {ad_statistic: 0.78, ad_pvalue: 0.49}
pop2:
  _target_: simstudy.populations.weibull_mixture
  shapes: [1.5, 3]
  scales: [2, 4]
  weight: 0.5
  published: {ad_statistic: 1.28, ad_pvalue: 0.24}
pop3:
  _target_: simstudy.populations.weibull_mixture
  shapes: [1, 3]
  scales: [2, 4]
  weight: 0.5
  published: {ad_statistic: 0.95, ad_pvalue: 0.38}
pop4:
  _target_: simstudy.populations.weibull_mixture
  shapes: [2, 4]
  scales: [0.5, 3]
  weight: 0.5
  published: {ad_statistic: 1.47, ad_pvalue: 0.18}
pop5:
  _target_: simstudy.populations.weibull_mixture
  shapes: [2, 8]
  scales: [1, 4]
  weight: 0.5
  published: {ad_statistic: 2.43, ad_pvalue: 0.05}
