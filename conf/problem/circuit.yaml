# Logic circuit with the fewest gates for a truth table
_target_: problems.builtin.engineering.circuit.circuit
