# Welded beam of least cost, in the form whose optimum is 1.7249
_target_: problems.builtin.engineering.welded_beams.welded_beam
