# Welded beam of least cost, in the form whose optimum is 1.7249
_target_: problems.builtin.welded_beams.welded_beam
