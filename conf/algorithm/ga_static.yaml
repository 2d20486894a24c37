# Gray-coded GA with a fixed penalty
defaults: [ga_death, _self_]
_target_: algorithms.ga.ga_static
factor: 1000.0  # f + factor * violation
