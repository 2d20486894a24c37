kind: simulator
command: ["{python}", bar.py]
timeout: 60
variables:
  area: {min: 1, max: 9}
minimize: mass
limits: {stress: {max: 4}}
