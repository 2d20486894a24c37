"""Refuses the flags of Hydra that we lack, says what to do instead, and holds --hydra-help."""

from collections.abc import Sequence

from runner.errors import UsageError

COMPLETION = ("--shell-completion", "-sc")
SHOWING = ("--cfg", "-c", "--resolve", "--package", "-p")  # these are for a run or a sweep alone
WITH_VALUE = ("--config-dir", "-cd", "--cfg", "-c", "--package", "-p")

_OUR_WAY = {
    ("--config-path", "-cp"): "Add your folder of YAML files with --config-dir DIR",
    ("--config-name", "-cn"): "Save your config as DIR/experiment/NAME.yaml, with the first line "
    "`# @package _global_`, and give --config-dir DIR +experiment=NAME",
    ("--info", "-i"): "`feasibly list` shows the groups and their options, and --cfg job a config",
    ("--experimental-rerun",): "The same command again runs what is missing or failed",
}

HELP = """\
What feasibly takes from Hydra. Put ${...} and ~key in single quotes, to keep them from the shell.

Overrides
  key=value, +key=value, ++key=value    all set the key
  ~key, ~key=value                      delete it, so that it has its default
  +size=10,20 'problem.n=${size}'       a key of your own, for ${...} to use

Interpolation, in overrides and in YAML files. Each case of a sweep resolves its own.
  ${budget}, ${seed}, ${problem.n}      any key or parameter
  ${algorithm}                          the name chosen; also problem, suite, experiment, engine
  ${oc.env:NAME}, ${oc.env:NAME,1}      read as a number, a boolean or a list where one is needed
  ${now:%F}                             one time for the whole command
  ${hydra:runtime.choices.algorithm}    also runtime.cwd, runtime.output_dir and job.name
  'output=outputs/${algorithm}'         in a sweep, a store for each algorithm

Experiments
  --config-dir DIR +experiment=NAME     DIR/experiment/NAME.yaml, headed `# @package _global_`
  hydra.mode, hydra.sweeper.params      in that file, make it a sweep

Hydra's                                 Ours
  hydra.run.dir, hydra.sweep.dir        work, as output= for a single run and for a sweep
  hydra/launcher=basic, =ray            work, as engine=serial and engine=ray
  hydra/launcher=joblib                 engine=ray engine.workers=N
  hydra/launcher=submitit_slurm         feasibly submit --slurm SHARDS
  --cfg job, --resolve, --package KEY   work; the config is always resolved
  --config-path, --config-name          --config-dir DIR +experiment=NAME
  --info                                feasibly list

Tab completion: eval "$(feasibly -sc install=bash)", or install=zsh
"""


def check_flags(arguments: Sequence[str], command: str | None = None) -> None:
    for flag in (word.partition("=")[0] for word in arguments):
        for flags, way in _OUR_WAY.items():
            if flag in flags:
                raise UsageError(f"feasibly has no {flag}. {way}")
        if command and flag in ("--run", "-r"):
            raise UsageError(f"{command} has no {flag}. For one run, give one seed")
        if command and flag in SHOWING:
            raise UsageError(
                f"{command} has no {flag}. To see a config and run nothing, give its keys and "
                f"--cfg job without `{command}`"
            )
