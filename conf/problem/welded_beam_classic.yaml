# Welded beam of least cost, in the form whose optimum is 2.3810
_target_: problems.builtin.engineering.welded_beams.welded_beam_classic
