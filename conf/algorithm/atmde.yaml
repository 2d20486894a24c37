# Three DE strategies, the adaptive trade-off model and a shrinking box (Fu et al.)
_target_: algorithms.atmde.atmde
population: 50
F: 0.8  # weight of a difference vector
CR: 0.9  # chance that a variable comes from the mutant
use_best: true  # DE/best/1 takes over from DE/rand/1 as the population turns feasible
shrink_every: 10  # generations; 0 never shrinks the box
shrink_to: 0.3  # the least share of its volume that the box keeps each time
bounds: halfway  # for a variable out of range: halfway, redraw, clip or reflect
