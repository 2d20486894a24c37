# DE with a small population
defaults: [de, _self_]
population: 20
