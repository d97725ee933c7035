# The paper's table, from the same samples, by the default method.
defaults:
  - paper
  - _self_

procedures:
  paper: null
  expected: null
  default: {_target_: simstudy.procedures.gof}
