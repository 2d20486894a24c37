# The 24 problems of the CEC 2006 competition
problems: [g01, g02, g03, g04, g05, g06, g07, g08, g09, g10, g11, g12,
  g13, g14, g15, g16, g17, g18, g19, g20, g21, g22, g23, g24]
