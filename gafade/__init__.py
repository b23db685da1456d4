"""Choose the sensors and features of a wearable fall or activity detector by F-score, compute cost and sensor count.

The names here are the whole public interface. Each is imported on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gafade.storage.pickles import keep_moved_modules_importable

if TYPE_CHECKING:
    from gafade.activities.detector import ActivityDetector as ActivityDetector
    from gafade.activities.pictures import plot_minutes as plot_minutes
    from gafade.activities.pictures import plot_timeline as plot_timeline
    from gafade.activities.simulate import simulate_activities as simulate_activities
    from gafade.activities.simulate_gestures import simulate_gestures as simulate_gestures
    from gafade.activities.timeline import Prediction as Prediction
    from gafade.clinic.fusion import EarlyFusion as EarlyFusion
    from gafade.clinic.fusion import LateFusion as LateFusion
    from gafade.clinic.fusion import SlowFusion as SlowFusion
    from gafade.clinic.simulate import simulate_mobility as simulate_mobility
    from gafade.errors import InputError as InputError
    from gafade.falls.detector import Alarm as Alarm
    from gafade.falls.detector import Detector as Detector
    from gafade.falls.own_features import register_feature as register_feature
    from gafade.falls.simulate import simulate as simulate
    from gafade.falls.trade_off import plot_false_alarms as plot_false_alarms
    from gafade.jobs.compare import compare as compare
    from gafade.jobs.evaluate import evaluate as evaluate
    from gafade.jobs.load import load as load
    from gafade.jobs.mobility import mobility as mobility
    from gafade.jobs.mobility import plot_phases as plot_phases
    from gafade.jobs.score import score as score
    from gafade.jobs.select import select as select
    from gafade.recordings.model import Dataset as Dataset
    from gafade.report.current import plot_current as plot_current
    from gafade.report.errors import plot_errors as plot_errors
    from gafade.report.errors import plot_subjects as plot_subjects
    from gafade.report.front import plot_front as plot_front
    from gafade.report.recording import plot_recording as plot_recording
    from gafade.report.search import plot_picks as plot_picks
    from gafade.report.search import plot_progress as plot_progress
    from gafade.run import Run as Run
    from gafade.run import load_run as load_run
    from gafade.selection.selector import GAFadeSelector as GAFadeSelector

_MODULES = {
    **{f"jobs.{job}": (job,) for job in ("compare", "evaluate", "load", "score", "select")},
    "jobs.mobility": ("mobility", "plot_phases"),
    "activities.detector": ("ActivityDetector",),
    "activities.simulate_gestures": ("simulate_gestures",),
    "activities.timeline": ("Prediction",),
    "activities.pictures": ("plot_minutes", "plot_timeline"),
    "activities.simulate": ("simulate_activities",),
    "clinic.fusion": ("EarlyFusion", "LateFusion", "SlowFusion"),
    "clinic.simulate": ("simulate_mobility",),
    "run": ("Run", "load_run"),
    "recordings.model": ("Dataset",),
    "falls.simulate": ("simulate",),
    "falls.detector": ("Alarm", "Detector"),
    "errors": ("InputError",),
    "falls.own_features": ("register_feature",),
    "falls.trade_off": ("plot_false_alarms",),
    "report.current": ("plot_current",),
    "report.errors": ("plot_errors", "plot_subjects"),
    "report.front": ("plot_front",),
    "report.recording": ("plot_recording",),
    "report.search": ("plot_picks", "plot_progress"),
    "selection.selector": ("GAFadeSelector",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = list(_HOMES)
keep_moved_modules_importable()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("gafade")
    if name not in _HOMES:
        raise AttributeError(f"module 'gafade' has no attribute {name!r}")
    return getattr(import_module(f"gafade.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
