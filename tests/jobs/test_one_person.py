"""Data that cannot be split by subject. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from recordings.exports import frame, total
from support import QUICK

import gafade


def takes(**more):
    kinds = ["fall", "adl"] * 5
    return pd.concat(
        frame(total(kind == "fall", at), recording=at, label=kind, **more) for at, kind in enumerate(kinds)
    )


def says_so(run, part):
    return any(f"folds are by {part}" in each and "not hold for new people" in each for each in run.summary["warnings"])


@pytest.mark.parametrize("more", [{}, {"subject": "s1"}])
def test_folds_are_by_recording(tmp_path, more):
    gafade.select(takes(**more), out=tmp_path / "run", **QUICK)
    run = gafade.load_run(tmp_path / "run").choose()
    held_out = run.summary["held_out"]
    assert (held_out["f_score"], held_out["tp"], held_out["folds"]) == (1, 5, 5)
    assert says_so(run, "recording")


def test_a_recording_with_several_labels_stays_in_one_fold():
    rows = takes()
    rows = rows.assign(time=rows.time + 6 * (rows.recording % 2), recording=rows.recording // 2)
    run = gafade.select(rows, daily=frame(total(False, 20)), **QUICK)
    assert sorted(list(fold.tested)[:2] for fold in run.folds()) == [[at, at + 1] for at in range(0, 10, 2)]


def test_one_long_recording_is_cut_where_its_label_changes():
    rows = takes().drop(columns="recording")
    run = gafade.select(rows.assign(time=np.arange(len(rows)) / 50), **QUICK)
    assert run.summary["held_out"]["f_score"] == 1
    assert says_so(run, "labelled span")


def test_too_few_falls_are_refused():
    with pytest.raises(gafade.InputError, match=r"only 2 recording\(s\) of falls"):
        gafade.select(takes().query("recording < 4"), **QUICK)


def test_a_table_of_one_subject_has_folds_by_row():
    peak = np.random.default_rng(0).normal(size=60)
    assert says_so(
        gafade.select(pd.DataFrame({"subject": "a", "peak": peak, "label": peak > 0}), table=True, **QUICK), "row"
    )
