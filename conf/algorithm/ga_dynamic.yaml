# Gray-coded GA with a penalty that grows with the generation (Joines and Houck)
defaults: [ga_death, _self_]
_target_: algorithms.ga.ga_dynamic
C: 0.5  # in generation t: f + (C t)^alpha * sum of violation^beta
alpha: 2.0
beta: 2.0
