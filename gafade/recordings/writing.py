"""Writing simulated recordings, to try the commands on."""

from gafade.recordings.model import Dataset
from gafade.recordings.sensors import channel_names


def wide_csv(dataset: Dataset) -> str:
    """A table in wide form. Names are not quoted, so they must be plain."""
    placements = dataset.placements
    lines = [",".join(["subject,recording,activity,label,time_s", *channel_names(placements)])]
    for recording in dataset.recordings:
        samples = recording.samples(placements).tolist()
        for each in recording.activities:
            start = f"{recording.subject},{recording.name},{each.name},{each.label}"
            for at in range(each.start, each.stop):
                lines.append(f"{start},{at / dataset.rate_hz:g}," + ",".join(f"{value:.3f}" for value in samples[at]))
    return "\n".join(lines) + "\n"
