"""Published detectors, one per file. To add one, subclass `PublishedDetector` and list it here."""

from gafade.falls.published.base import PublishedDetector
from gafade.falls.published.cascade import Cascade
from gafade.falls.published.cnn import Cnn
from gafade.falls.published.energy import Energy
from gafade.falls.published.event_ml import EventML
from gafade.falls.published.impact_posture import ImpactPosture
from gafade.falls.published.kalman import Kalman
from gafade.falls.published.sliding_window import NonOverlapping, Overlapping
from gafade.falls.published.staged_window import StagedWindow
from gafade.falls.published.state_machine import StateMachine
from gafade.falls.published.threshold import Threshold
from gafade.falls.published.wavelet_gate import WaveletGate
from gafade.falls.published.wavelet_vote import WaveletVote
from gafade.falls.published.window_forest import WindowForest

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
