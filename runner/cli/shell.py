"""Installs tab completion in a shell, by `-sc install=bash`, and answers the shell's queries."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

from runner.cli.hydra_flags import COMPLETION
from runner.errors import UsageError

SHELLS = ("bash", "zsh")
OPEN_ENDS = ("=", ".", "/", ":")  # a word that ends so goes on, and gets no space

# One script serves both shells, since Hydra has zsh's users install bash's.
_INSTALL = r"""if [ -n "${ZSH_VERSION-}" ]; then eval '
_feasibly() {
    local word=${(Q)PREFIX} one
    local -a found open whole
    found=(${(f)"$(COMP_LINE="${words[1,CURRENT-1]} ${(qq)word}" PROGRAM -sc query=zsh)"})
    compset -P "*[=,/]"
    for one in $found; do
        if [[ $one == *[=./:] ]]; then open+=($one); else whole+=($one); fi
    done
    compadd -S "" -a open
    compadd -a whole
    (( $#found ))
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i; }
compdef _feasibly feasibly'
else eval '
_feasibly() {
    local one
    COMPREPLY=()
    while IFS= read -r one; do
        COMPREPLY+=("$one")
    done < <(COMP_LINE="${COMP_LINE:0:COMP_POINT}" COMP_WORD="$2" PROGRAM -sc query=bash)
}
complete -o nospace -F _feasibly feasibly'
fi"""
_UNINSTALL = """if [ -n "${ZSH_VERSION-}" ]; then compdef -d feasibly; else complete -r feasibly; fi
unset -f _feasibly"""


def main(argv: Sequence[str]) -> int:
    words = [word for word in argv if word not in COMPLETION]
    action, _, shell = words[0].partition("=") if len(words) == 1 else ("", "", "")
    if action not in ("install", "uninstall", "query") or shell not in SHELLS:
        raise UsageError(
            'tab completion is for bash and zsh: eval "$(feasibly -sc install=bash)", or '
            "install=zsh. uninstall= removes it"
        )
    if action == "query":
        for line in _replies(os.environ.get("COMP_LINE", ""), shell):
            print(line)
    elif action == "install":
        program = f"{shlex.quote(sys.executable)} -P -m feasibly".replace("'", r"'\''")
        print(_INSTALL.replace("PROGRAM", program))
    else:
        print(_UNINSTALL)
    return 0


def _replies(line: str, shell: str) -> list[str]:
    """Return the completions of the last word, less the part of it that this shell keeps."""
    from runner.cli.completion import completions

    (*before, word), quoted = _words(line)
    found = completions(before[1:], word)
    if shell == "zsh":
        kept = max(map(word.rfind, "=,/")) + 1
        return [one[kept:] for one in found]
    end = os.environ.get("COMP_WORD", word)
    kept = len(word) - len(end if quoted else _words(end)[0][-1])
    if quoted:
        return [one[kept:] for one in found]
    escaped = [re.sub(r"([^\w@%+=:,./~-])", r"\\\1", one[kept:]) for one in found]
    return [one if one.endswith(OPEN_ENDS) else f"{one} " for one in escaped]


def _words(line: str) -> tuple[list[str], bool]:
    """Split a line into words, and tell whether a quote is open in the last.

    The last word is the one being typed, and may be empty.
    """
    for closing in ("", "'", '"'):
        try:
            *before, last = shlex.split(f"{line}\0{closing}")
        except ValueError:
            continue
        return [*before, last[:-1]], bool(closing)
    return [""], False
