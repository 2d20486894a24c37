# Hydrostatic thrust bearing of least power loss
_target_: problems.builtin.engineering.bearing.thrust_bearing
constant: 8.112e6  # of equation 24; the paper prints 8.122e6, but its table needs this
