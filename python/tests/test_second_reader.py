"""The standalone reader of obstructions accepts the committed witnesses, and refuses altered ones."""

import copy
import json
import runpy
import subprocess
import sys
from pathlib import Path

import mcfrac
import pytest

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "referee/check_obstruction.py"
RESULTS = ROOT / "catalogue/results"
check = runpy.run_path(str(SCRIPT))["check"]


def test_the_committed_witnesses_hold():
    files = sorted(RESULTS.glob("*/*-obstruction.json"))
    assert len(files) >= 5
    for file in files:
        run = subprocess.run([sys.executable, "-I", "-S", SCRIPT, file], capture_output=True, text=True, check=True)
        assert run.stdout.startswith("the witness holds")
        assert ("not convex" in run.stdout) == (mcfrac.verify(file).json()["convex"] is False)


@pytest.mark.parametrize("name", ["modified-triangle/d3", "arnoux-rauzy-poincare/d2", "jacobi-perron/d2"])
@pytest.mark.parametrize(
    "alter",
    [
        lambda gaps: gaps.update(turns=0),
        lambda gaps: gaps.update(prime=4),
        lambda gaps: gaps.update(walk=gaps["walk"][:1]),
        lambda gaps: gaps.update(gap=[-entry for entry in gaps["gap"]]),
        lambda gaps: gaps.update(gap=[0] * len(gaps["gap"])),
        lambda gaps: gaps.update(around=[gaps["walk"]] * len(gaps["gap"])),
        lambda gaps: gaps.update(point=[-entry for entry in gaps["point"]]),
        lambda gaps: gaps["cones"][0]["rays"].pop(),
        lambda gaps: gaps["cones"][0]["rays"].append([-entry for entry in gaps["gap"]]),
    ],
)
def test_both_readers_refuse_an_altered_witness(name, alter):
    altered = json.loads((RESULTS / f"{name}-obstruction.json").read_text())
    alter(altered["claim"]["obstruction"]["gaps"])
    assert mcfrac.verify(json.dumps(altered)).status == "refused"
    with pytest.raises(ValueError):
        check(altered)


def test_both_readers_agree_on_other_gaps():
    sound, verdicts = json.loads((RESULTS / "arnoux-rauzy-poincare/d2-obstruction.json").read_text()), set()
    rays = sound["claim"]["obstruction"]["gaps"]["cones"][0]["rays"]
    for k in range(1, 25):
        altered = copy.deepcopy(sound)
        gap = [sum(pow(k, i + 2, 29) * ray[j] for i, ray in enumerate(rays)) for j in range(3)]
        altered["claim"]["obstruction"]["gaps"].update(gap=gap, around=[])
        try:
            holds = bool(check(altered))
        except ValueError:
            holds = False
        assert holds == (mcfrac.verify(json.dumps(altered)).status == "verified")
        verdicts.add(holds)
    assert verdicts == {True, False}


def test_a_file_that_is_no_certificate_is_refused_in_one_line(tmp_path):
    (tmp_path / "other.json").write_text(mcfrac.algorithm("gauss").density().certificate)
    run = subprocess.run([sys.executable, SCRIPT, tmp_path / "other.json"], capture_output=True, text=True)
    assert run.returncode == 1 and run.stderr.startswith("refused") and run.stderr.count("\n") == 1
