# A closed tank of least area, by a driver that was written for Dakota
kind: simulator
command: ["{python}", tank_driver.py, params.in, results.out]
dakota: [area, volume]  # the responses, in the driver's order
timeout: 10
variables:  # m
  radius: {min: 0.2, max: 3, start: 0.6}
  height: {min: 0.2, max: 6, start: 5}
minimize: area
limits:
  volume: {min: 5}
budget: 120
