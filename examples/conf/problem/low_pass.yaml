# The smallest capacitor for a low-pass filter, in ngspice (Debian's ngspice)
kind: simulator
command: [ngspice, -b, low_pass.cir]
templates: [low_pass.cir]
timeout: 60
variables:
  resistance: {min: 100, max: 5000, start: 470}  # ohms
  capacitance: {min: 10, max: 1000, start: 330}  # nF
minimize: capacitance
limits:
  passband: {min: -1}  # dB at 100 Hz
  stopband: {max: -20}  # dB at 20.1 kHz
budget: 120
