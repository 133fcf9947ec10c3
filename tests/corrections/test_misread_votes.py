"""Ordinary files with which 0.1.0 stored another label or more votes than it said."""

import pytest


@pytest.mark.parametrize(
    ("case", "tables", "stored", "said"),
    [
        ("correction-undone", ["1.csv", "2.csv", "3.csv"], "LPD,0,1,0", "Labels: LPD 1."),
        ("votes-reimport-doubles", ["labels.csv", "edited.csv"], "LPD,0,2,1", "line 2 (GPD)"),
        ("label-column-overruled", ["labels.csv"], "Seizure,1,2,0", "Labels: Seizure 1."),
    ],
)
def test_an_import_stores_what_it_says(database, cli, shared_data, case, tables, stored, said):
    folder = shared_data / "misreads" / case
    cli("project", "create", "icu", "--consensus-rule", "majority")
    cli("import", "icu", folder / "r.edf")

    *_, last = (cli("import", "icu", "--labels", folder / name) for name in tables)

    assert said in last.stdout + last.stderr
    assert cli("export", "icu", "votes").stdout.endswith(f",16,{stored},0,0,0\n")
