# Gray-coded GA with a penalty that follows the search (Bean and Hadj-Alouane)
defaults: [ga_death, _self_]
_target_: algorithms.ga.ga_adaptive
initial_factor: 5000.0  # f + factor * sum of violation^2
beta1: 2.0  # divides the factor while the fittest of each of the last k generations was feasible
beta2: 4.0  # multiplies it while none of them was
k: 50
