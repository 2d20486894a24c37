# The classic welded beam in mm, N and MPa
_target_: problems.builtin.engineering.welded_beams.welded_beam_metric
