# ATMDE without DE/best/1 (Fu et al., §5.4)
defaults: [atmde, _self_]
use_best: false
