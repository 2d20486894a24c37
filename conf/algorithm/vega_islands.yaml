# VEGA with each subpopulation on an island of its own, in parallel (Coello Coello, §8)
defaults: [vega, _self_]
_target_: algorithms.vega.islands.vega_islands
subpopulation: 40  # strings on each island
topology: ring  # ring, star (around the objective's island) or complete
interval: 4  # generations between migrations
migrants: 10  # strings that an island sends to each neighbour
max_islands: 8  # beyond this, neighbouring constraints are tied
