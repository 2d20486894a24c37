# The MDDE paper's four designs
problems: [welded_beam, pressure_vessel, spring, speed_reducer]
