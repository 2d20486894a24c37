"""From stored runs to numbers: samples, ranks and statistical tests."""
