"""A kind of model is one module and one line, and every task can then export it. All data is simulated."""

import subprocess

import numpy as np
import pytest
from native import SANITIZERS, STRICT, compile_in
from sklearn.naive_bayes import GaussianNB
from support import QUICK

import gafade
from gafade.detectors.task import recording_task
from gafade.device.templates import write_sources
from gafade.features.integer.features import USUAL_COUNTS
from gafade.models.base import Classifier, IntegerModel, Model, Work
from gafade.models.c_text import filled_in
from gafade.models.registry import CLASSIFIERS
from gafade.numerics.probabilities import softmax, squash

SOURCE = """
static void gf_scores(const gf_value *features, gf_score *scores)
{
    gf_score distances[{{ centres | length }}] = {0};
    gf_value offset;
{% for centre in centres %}
{% set row = loop.index0 %}
{% for value in centre %}
    offset = features[{{ loop.index0 }}] - {{ value if weights is none else value | number }};
    distances[{{ row }}] += (offset < 0 ? -offset : offset) * {{ factor if weights is none else weights[loop.index0] | number }};
{% endfor %}
{% endfor %}
{% for output in range(outputs) %}
    scores[{{ output }}] = {{ "distances[0] - distances[1]" if outputs == 1 else "-distances[%d] / %d" | format(output, divisor) }};
{% endfor %}
}
"""  # noqa: E501


def logits_of(rows, centres, outputs):
    distances = np.abs(rows[:, None] - centres).sum(axis=2)
    return distances[:, :1] - distances[:, 1:] if outputs == 1 else -distances


class Centres(Model):
    """The nearest class mean, by the sum of absolute differences."""

    kind, title = "centres", "the nearest centre"
    needs_standard_inputs = True

    @classmethod
    def parameters_of(cls, estimator, has_classes):
        return {"centres": estimator.theta_, "outputs": len(estimator.theta_) if has_classes else 1}

    def of_standardised(self, rows):
        logits = logits_of(rows, **self.parameters)
        return softmax(logits) if logits.shape[1] > 1 else squash(logits[:, 0])

    def source(self):
        centres = self.parameters["centres"] * self.scale + self.mean
        return filled_in(SOURCE, centres=centres, weights=1 / self.scale, outputs=self.outputs, divisor=1)

    def in_integers(self, inputs):
        return IntegerCentres(self, inputs)

    @classmethod
    def work(cls, costs, outputs):
        return Work(5 * max(outputs, 2) * costs["weight"])


class IntegerCentres(IntegerModel):
    def __init__(self, model, inputs):
        per_deviation = model.scale[0] / inputs[0].scale
        self.outputs, self.divisor = model.outputs, 1 if model.outputs == 1 else 128
        self.centres = np.rint(model.parameters["centres"] * per_deviation).astype(int)
        self.factor = round(self.divisor * model.per_logit / per_deviation)

    def scores(self, inputs):
        scaled = logits_of(inputs, self.centres, self.outputs) * self.factor
        return np.sign(scaled) * (np.abs(scaled) // self.divisor)

    def source(self):
        return filled_in(SOURCE, weights=None, **vars(self))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(CLASSIFIERS, "centres", Classifier(lambda fitting: GaussianNB(), Centres))


def decisions_in_c(firmware, samples, folder):
    write_sources(firmware.sources(), folder, overwrite=False)
    compile_in(folder, *STRICT, *SANITIZERS, "example.c", f"{firmware.code.name}.c", "-lm")
    rows = firmware.integer.counts(samples) if firmware.integer else samples
    text = "\n".join(" ".join(map(str, row)) for row in rows.tolist())
    done = subprocess.run([folder / "a.out"], input=text, capture_output=True, text=True, check=True)
    return {(int(first), *label) for first, _, *label in (line.split(" ", 2) for line in done.stdout.splitlines())}


@pytest.mark.parametrize("classifier", ["centres", "cart", "trees"])
@pytest.mark.parametrize("options", [{}, {"window_s": 3}, {"window_s": 3, "smooth_s": 1}])
def test_a_kind_is_selected_stored_and_exported_for_both_tasks(simulated, classifier, options, tmp_path):
    data = gafade.simulate_activities(3, ["thigh"], repeats=1) if options else simulated
    few = QUICK | {"evaluations": 12, "max_features": 4, "inner": 2, "outer": "none"}
    gafade.select(data, classifier=classifier, out=tmp_path / "run", **few, **options)
    detector = gafade.load_run(tmp_path / "run").detector
    if options:  # A tree may split between two tilts of one training window, which differ only by rounding.
        data = gafade.simulate_activities(3, ["thigh"], repeats=1, seed=1)
    samples = np.concatenate([recording.samples(detector.placements) for recording in data.recordings])
    expected = {(each.start, each.label) if options else (each.sample,) for each in detector.push(samples)}
    assert len(expected) > 15
    for folder, scales, most_changed in (("floats", None, 0), ("integers", USUAL_COUNTS, 0.04)):
        firmware = recording_task(detector.task_name).firmware(detector, scales)
        assert len(decisions_in_c(firmware, samples, tmp_path / folder) ^ expected) <= most_changed * len(expected)


def test_a_kind_is_priced_by_its_own_work(simulated):
    few = QUICK | {"evaluations": 3, "inner": 2, "outer": "none"}
    linear, centres = (gafade.select(simulated, classifier=name, **few) for name in ("lr", "centres"))
    more = 9 * linear.profile.weighing * linear.problem.width
    assert centres.everything.cost == pytest.approx(linear.everything.cost + more)
