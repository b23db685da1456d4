import json
import tracemalloc

import numpy as np
import pytest
from support import QUICK, detector_of

import gafade
from gafade.models.registry import CLASSIFIERS, model_of, stored_model
from gafade.selection.scorers.classifiers import Learner, positive_probability


@pytest.fixture(scope="module")
def detector(simulated):
    return detector_of(simulated, ["waist.impact.max", "waist.event.turn_post", "wrist.pre.x_std"])


@pytest.mark.parametrize("size", [1, 2, 7, 87, 88, 1000])
def test_chunks_of_any_size_give_the_batch_alarms(simulated, detector, size):
    raised = 0
    for recording in simulated.recordings[:15]:
        detector.reset()
        samples = recording.samples(detector.placements)
        alarms = [alarm for at in range(0, len(samples), size) for alarm in detector.push(samples[at : at + size])]
        assert alarms == detector.detect(recording)
        raised += len(alarms)
    assert raised >= 3


def test_memory_does_not_grow_with_the_stream(simulated, detector):
    samples, held = simulated.recordings[1].samples(detector.placements), []
    tracemalloc.start()
    for _ in range(2):
        for _ in range(400):
            detector.push(samples)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[1] - held[0] < 20 * samples.nbytes


@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_stored_models_give_scikit_learns_probabilities(classifier):
    rng = np.random.default_rng(0)
    values = rng.normal(3, 2, (300, 4))
    pipeline = Learner(classifier).fit(values[:200], values[:200, 0] * values[:200, 1] > 8)
    model = stored_model(json.loads(json.dumps(model_of(classifier, pipeline).to_dict())), 4)
    np.testing.assert_allclose(
        model.probabilities(values[200:]), positive_probability(pipeline, values[200:]), atol=1e-12
    )


@pytest.mark.parametrize("classifier", ["cart", "knn", "svm", "forest"])
@pytest.mark.slow
def test_other_classifiers_run_end_to_end(simulated, tmp_path, classifier):
    run = gafade.select(simulated, classifier=classifier, outer=2, inner=2, out=tmp_path, **QUICK | {"evaluations": 5})
    loaded = gafade.Detector.load(tmp_path)
    assert [loaded.detect(each) for each in simulated.recordings] == [
        run.detector.detect(each) for each in simulated.recordings
    ]
    assert run.summary["held_out"]["tp"] > 0


def test_a_bad_chunk_is_refused_whole(simulated, detector):
    recording = simulated.recordings[1]
    detector.reset()
    with pytest.raises(gafade.InputError, match=r"shape \(n, 6\)"):
        detector.push(np.zeros((5, 3)))
    with pytest.raises(gafade.InputError, match="Sample 1 is not finite"):
        detector.push([[0] * 6, [np.nan] * 6])
    assert detector.push(recording.samples(detector.placements)) == detector.detect(recording) != []


@pytest.mark.parametrize(
    "damage",
    [
        {"features": ["waist.pre.mean"]},
        {"placements": ["waist"]},
        {"rate_hz": "fast"},
        {"model": {}},
        {"trigger": {"post_s": -1}},
    ],
)
def test_a_damaged_detector_is_refused(detector, tmp_path, damage):
    (tmp_path / "d.json").write_text(json.dumps(json.loads(detector.to_json()) | damage))
    with pytest.raises(gafade.InputError, match=r"d\.json"):
        gafade.Detector.load(tmp_path / "d.json")
