"""Writing simulated recordings, to try the commands on."""

from gafade.recordings.model import Dataset
from gafade.recordings.sensors import channel_names


def wide_csv(dataset: Dataset) -> str:
    """A table in wide form. Names are not quoted, so they must be plain."""
    placements = dataset.placements
    lines = [",".join(["subject,recording,activity,label,time_s", *channel_names(placements)])]
    numbers = "%g" + ",%.3f" * len(channel_names(placements))
    for recording in dataset.recordings:
        samples = recording.samples(placements).tolist()
        for each in recording.activities:
            start = f"{recording.subject},{recording.name},{each.name},{each.label},"
            lines += [start + numbers % (at / dataset.rate_hz, *samples[at]) for at in range(each.start, each.stop)]
    return "\n".join(lines) + "\n"
