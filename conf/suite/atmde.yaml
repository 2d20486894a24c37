# The ATMDE paper's 18 test functions and its designs, two of them in both forms
problems: [g01, g02, g03, g04, g05, g06, g07, g08, g09, g10, g11, g12, g14, g15, g16, g18, g19, g24,
  welded_beam, welded_beam_classic, spring, speed_reducer, speed_reducer_wide, three_bar_truss]
