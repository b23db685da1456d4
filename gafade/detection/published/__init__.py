"""Published detectors, one to a file. To add one, subclass `Method` and list it here."""

from gafade.detection.published.cascade import Cascade
from gafade.detection.published.energy import Energy
from gafade.detection.published.event_ml import EventML
from gafade.detection.published.impact_posture import ImpactPosture
from gafade.detection.published.kalman import Kalman
from gafade.detection.published.method import Method
from gafade.detection.published.sliding_window import NonOverlapping, Overlapping
from gafade.detection.published.staged_window import StagedWindow
from gafade.detection.published.state_machine import StateMachine
from gafade.detection.published.threshold import Threshold
from gafade.detection.published.wavelet_gate import WaveletGate
from gafade.detection.published.wavelet_vote import WaveletVote
from gafade.detection.published.window_forest import WindowForest

METHODS: dict[str, type[Method]] = {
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
    "state-machine": StateMachine,
}
