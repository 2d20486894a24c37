# Pressure vessel of least cost, with stepped plate thicknesses
_target_: problems.builtin.engineering.vessel.pressure_vessel
