import pytest

from harness import write

# Notes each call. It gives up on narrow beams, and has no licence while that file is there.
SOLVER = """
echo "$1 $2" >> "$3/../../calls"
[ -e "$3/../../no licence" ] && { echo "Error: no licence" >&2; exit 4; }
awk -v w="$1" -v h="$2" 'BEGIN {
    if (w < 1.3) { print "mesh is tangled" > "/dev/stderr"; exit 3 }
    printf "mass = %.17g kg\\nstress = %.17g\\nsag = %.17g\\n", w * h, 600 / w / h^2, 99 / w / h^3
}' > results.txt
"""
BEAM = """
kind: simulator
command: [sh, beam.sh, "{width}", "{height}", "{folder}"]
output: results.txt
timeout: 60
variables:
  width: {min: 1, max: 4, start: 3}
  height: {min: 1, max: 9, start: 6}
minimize: mass
limits:
  stress: {max: 20}
budget: 30
"""


@pytest.fixture
def beam(here):
    """The words of a run of `de` on a simulator."""
    write("conf/problem/beam.sh", SOLVER)
    write("conf/problem/beam.yaml", BEAM)
    return ["--config-dir", "conf", "problem=beam", "algorithm=de", "algorithm.population=10"]
