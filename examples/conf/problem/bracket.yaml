# A two-bar wall bracket of least mass, in CalculiX (Debian's calculix-ccx)
kind: simulator
command: [ccx, bracket]
templates: [bracket.inp]
output: bracket.dat
timeout: 60
cpus: 1
keep: [best, failed]
variables:
  height: {min: 300, max: 2500, start: 750}  # mm, from the strut up to the tie's anchor
  strut: {min: 50, max: 1000, start: 600}  # mm²
  tie: {min: 50, max: 1000, start: 600}  # mm²
outputs:
  volume: {after: total volume, column: 1}
  sag: {after: displacements, column: 3, take: maxabs}
  compression: {after: for set STRUT, column: 3, take: maxabs}
  tie_xx: {after: for set TIE, column: 3, take: max}
  tie_yy: {after: for set TIE, column: 4, take: max}
  tension: tie_xx + tie_yy  # along the tie, since it has no other stress
  mass: 7.85e-6 * volume  # kg
minimize: mass
limits:
  compression: {max: 150}  # MPa
  tension: {max: 150}
  sag: {max: 3}  # mm
budget: 150
