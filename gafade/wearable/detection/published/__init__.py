"""Published detectors, one per file. To add one, subclass `PublishedDetector` and list it here."""

from gafade.wearable.detection.published.base import PublishedDetector
from gafade.wearable.detection.published.cascade import Cascade
from gafade.wearable.detection.published.cnn import Cnn
from gafade.wearable.detection.published.energy import Energy
from gafade.wearable.detection.published.event_ml import EventML
from gafade.wearable.detection.published.impact_posture import ImpactPosture
from gafade.wearable.detection.published.kalman import Kalman
from gafade.wearable.detection.published.sliding_window import NonOverlapping, Overlapping
from gafade.wearable.detection.published.staged_window import StagedWindow
from gafade.wearable.detection.published.state_machine import StateMachine
from gafade.wearable.detection.published.threshold import Threshold
from gafade.wearable.detection.published.wavelet_gate import WaveletGate
from gafade.wearable.detection.published.wavelet_vote import WaveletVote
from gafade.wearable.detection.published.window_forest import WindowForest

PUBLISHED_DETECTORS: dict[str, type[PublishedDetector]] = {
    "event-ml": EventML,
    "fnsw": NonOverlapping,
    "fosw": Overlapping,
    "staged-window": StagedWindow,
    "cascade": Cascade,
    "impact-posture": ImpactPosture,
    "threshold": Threshold,
    "energy": Energy,
    "kalman": Kalman,
    "wavelet-vote": WaveletVote,
    "wavelet-gate": WaveletGate,
    "window-forest": WindowForest,
    "cnn": Cnn,
    "state-machine": StateMachine,
}
