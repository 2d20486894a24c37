"""`submit --slurm`, against stand-ins for Slurm's commands that run the real script."""

import os
import re
from pathlib import Path

import pytest

from harness import EXAMPLES, assert_same_runs, write

SBATCH = """\
#!/bin/sh
for i in $(seq $(sed -n 's/#SBATCH --array=1-//p' "$2")); do
    [ "$i" = "$LOSE" ] || SLURM_ARRAY_TASK_ID=$i sh "$2" >"shard-$i.log" 2>&1 &
done
wait
echo "4242;cluster"
"""
GRID = ["algorithm=de", f"problem=g06,{EXAMPLES}/beam.py:beam", "seed=range(3)", "budget=200"]


@pytest.fixture
def slurm(here, monkeypatch):
    write("bin/sbatch", SBATCH).chmod(0o755)
    write("bin/squeue", "#!/bin/sh\ncat queue 2>/dev/null || true").chmod(0o755)
    write("bin/scontrol", "#!/bin/sh\necho 'ClusterName = cluster'").chmod(0o755)
    monkeypatch.setenv("PATH", f"{here / 'bin'}{os.pathsep}{os.environ['PATH']}")


def test_shards_fill_one_store_and_a_second_submit_makes_up_for_a_lost_one(
    feasibly, slurm, monkeypatch
):
    submit = ["submit", "--slurm", "2", *GRID, "engine=serial", "output=my store"]
    monkeypatch.setenv("LOSE", "2")
    write("queue", "RUNNING\nPENDING\n")
    assert "Submitted 6 runs as Slurm job 4242" in feasibly(*submit, "--detach").err
    assert "1 running, 1 pending\n3 of 6 runs are done" in feasibly("status", "my store").err
    Path("queue").unlink()
    assert "The same `submit` command" in feasibly("status", "my store", status=1).err

    monkeypatch.delenv("LOSE")
    assert "best known" in feasibly(*submit).out
    feasibly("-m", *GRID, "engine=serial", "output=calm")
    assert_same_runs("my store", "calm")
    assert "Nothing to submit" in feasibly(*submit).err


def test_a_dry_run_writes_the_script(feasibly):
    options = ["--slurm=8", "--dry-run", "--sbatch=--time=60", "engine.workers=4"]
    script = Path(re.search(r"sbatch (\S+)", feasibly("submit", *options, *GRID).err)[1])
    for option in ("--array=1-8", "--cpus-per-task=4", "--time=60"):
        assert f"#SBATCH {option}\n" in script.read_text()


def test_slurm_s_refusal_is_passed_on(feasibly, slurm):
    write("bin/sbatch", "#!/bin/sh\necho 'Invalid partition name' >&2; exit 1")
    assert "Invalid partition name" in feasibly("submit", "--slurm=2", *GRID, status=2).err
    assert not list(Path("outputs/default/jobs").iterdir())
