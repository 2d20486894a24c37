# Reruns the four papers every night. It fails if a figure falls behind its expectation.
name: reproduce

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  reproduce:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: python -m pip install .
      - run: feasibly reproduce output=outputs/nightly
        env:
          COLUMNS: "160"
      - name: Show the verdicts
        if: ${{ !cancelled() && hashFiles('outputs/nightly/report/verdicts.csv') != '' }}
        run: cat outputs/nightly/report/report.md >> "$GITHUB_STEP_SUMMARY"
      - name: Keep the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: report
          path: outputs/nightly/report
          retention-days: 90
