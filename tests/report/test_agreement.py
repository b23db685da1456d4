"""A figure that is shown in several places is the same in all."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import QUICK

import gafade

NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?: million)?"
INTERVAL = rf"{NUMBER} to {NUMBER}"
SCORE = r"(?:macro |Macro |event |Event )?(?:F-score|F|R²)"
# For each figure, how each place shows it.
PATTERNS = {
    "held-out score": {
        "summary": rf"Held-out +{SCORE} ({NUMBER})",
        "headline": rf"({NUMBER}) held-out {SCORE};",
        "report": rf"Held-out {SCORE} ({NUMBER})",
        "panel": rf"Held-out {SCORE} ({NUMBER})",
        "choose": rf"\* \d+ +({NUMBER}) ",
        "pictures": rf"(?:[Cc]hosen|pooled over all): ({NUMBER})",
    },
    "interval": {
        "summary": rf"Held-out +{SCORE} {NUMBER} \(95% interval ({INTERVAL})",
        "headline": rf"held-out {SCORE}; 95% interval ({INTERVAL})",
        "panel": rf"95% interval ({INTERVAL})",
    },
    "search score": {
        "summary": rf"Search +{SCORE} ({NUMBER})",
        "report": rf"Search {SCORE} ({NUMBER}), which",
        "panel": rf"Search {SCORE} ({NUMBER})",
        "choose": rf"\* \d+ +{NUMBER} +({NUMBER}) ",
    },
    "features": {
        "headline": r"(\d+) features?",
        "panel": r"(\d+) features?",
        "pictures": r"(\d+) features?(?:, at| at)",
    },
    "score of all": {"report": rf"features together score ({NUMBER})", "pictures": rf"All \d+ features: ({NUMBER})"},
    "share of the cost": {
        "summary": rf"Cost +[^\n]*?({NUMBER}%) of the cost",
        "headline": rf"({NUMBER}%) of the cost",
        "pictures": rf"at ({NUMBER}%) of the cost",
    },
    "cost": {"summary": rf"Cost +({NUMBER}) ", "panel": rf"Costs ({NUMBER}) "},
}
OF_HARDWARE = {
    "current": {
        "summary": rf"days at ({NUMBER}) µA",
        "headline": rf"days at ({NUMBER}) µA",
        "panel": rf"Costs ({NUMBER}) µA",
        "choose": rf"\* \d+(?: +{NUMBER}){{4}} +({NUMBER})",
        "pictures": rf"({NUMBER}) µA and about",
    },
    "days": {
        "summary": rf"About ({NUMBER}) days",
        "headline": rf"({NUMBER}) days",
        "panel": rf"about ({NUMBER}) days",
        "choose": rf"\* \d+(?: +{NUMBER}){{5}} +({NUMBER})",
        "pictures": rf"about ({NUMBER}) days",
    },
}


def table(is_quantity):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(160, 8))).add_prefix("f")
    target = frame.f0 + frame.f1 + 0.4 * frame.f2 + rng.normal(size=160)
    return frame.assign(label=target if is_quantity else target > 0, subject=np.arange(160) % 4)


def selected(kind, falls):
    windows = {"window_s": 2, "outer": 2, **QUICK}
    if kind == "activities":
        return gafade.select(gafade.simulate_activities(4, ["wrist", "waist"], rate_hz=20), **windows)
    if kind == "events":
        return gafade.select(gafade.simulate_gestures(4), background="unlabelled", max_features=6, **windows)
    if kind in ("classes", "quantity"):
        return gafade.select(table(kind == "quantity"), table=True, classifier="lr", **QUICK)
    if kind == "compared":
        return gafade.compare(table(False), table=True, classifier="lr", **QUICK)
    options = {"falls": {}, "hourly": {"rate_hz": "auto"}, "hardware": {"hardware": "lis2dw12,nrf52840,225mAh"}}
    return gafade.select(falls, outer=2, **options[kind], **QUICK)


def plain(fragment):
    without_code = re.sub(r"(?s)<(script|style)>.*?</\1>|data-front='[^']*'", "", fragment)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", without_code)).split())


def texts_in_pictures(run):
    plots = [gafade.plot_front, gafade.plot_current] if run.hardware else [gafade.plot_front]
    if not run.problem.units.is_quantity:
        plots.append(gafade.plot_subjects)
    texts = []
    for plot in plots:
        figure = Figure()
        plot(run, ax=figure.subplots())
        texts += [" ".join(text.get_text().split()) for text in figure.findobj(Text)]
    return "\n".join(texts)


def places(folder, cli):
    run, page = gafade.load_run(folder), (folder / "report.html").read_text("utf-8")
    headline, front, rest = re.split(r'(?=<div class="gafade-front"|<div id="warnings">)', page[page.index("<h1>") :])
    return {
        "summary": repr(run),
        "headline": plain(headline),
        "panel": plain(front[front.index('<div class="detail"') :]),
        "report": plain(rest),
        "choose": cli("choose", folder)[1],
        "pictures": texts_in_pictures(run),
    }


def assert_figures_agree(folder, cli):
    run, shown = gafade.load_run(folder), places(folder, cli)
    patterns = dict(PATTERNS)
    if run.hardware:
        patterns |= OF_HARDWARE
        del patterns["cost"], patterns["share of the cost"]
    if run.compared:  # Its picture is that of the selectors.
        patterns = {name: patterns[name] for name in ("held-out score", "interval", "search score", "cost")}
    for figure, by_place in patterns.items():
        found = {place: re.findall(pattern, shown[place]) for place, pattern in by_place.items()}
        assert all(found.values()), (figure, found)
        assert len({value for values in found.values() for value in values}) == 1, (figure, found)


@pytest.mark.parametrize(
    "kind", ["falls", "hourly", "hardware", "activities", "events", "classes", "quantity", "compared"]
)
def test_each_figure_is_the_same_everywhere_before_and_after_a_choice(kind, simulated, cli, tmp_path):
    run = selected(kind, simulated)
    run.save(tmp_path)
    assert_figures_agree(tmp_path, cli)

    alternative = run.summary["alternatives"][0]
    listed = cli("choose", tmp_path)[1].splitlines()[1 + alternative["row"]].split()[1]
    assert cli("choose", tmp_path, "--row", alternative["row"])[0] == 0
    assert_figures_agree(tmp_path, cli)
    key = run.score_names.key
    after = gafade.load_run(tmp_path).summary["held_out"][key]
    assert f"{after:.3f}" == listed
    assert after - run.summary["held_out"][key] == pytest.approx(alternative["difference"], abs=1e-9)


def test_the_parts_of_a_current_add_up_to_it(simulated):
    text = repr(selected("hardware", simulated))
    parts = re.findall(r" ([\d.]+)(?:,|$)", re.search(r"In µA:(.*)", text)[1])
    assert sum(map(float, parts)) == pytest.approx(float(re.search(r"at ([\d.]+) µA", text)[1]), abs=0.015)
    assert "0.257 µA of self-discharge" in text
