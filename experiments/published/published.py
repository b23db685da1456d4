"""Every published detector with its source's settings and protocol, on SisFall."""

import gafade
from experiments.common import arguments, percent, print_table

YOUNG = "SA*"
PUTRA = {  # Mean F in percent for CART, k-NN, logistic regression and the linear SVM.
    ("event-ml", None): (87.7, 90.7, 91.3, 91.1),
    ("cascade", None): (83.3, 84.1, 84.4, 83.8),
    ("fnsw", None): (68.6, 69.7, 68.3, 67.3),
    ("fosw", "50"): (66.2, 66.8, 67.2, 66.5),
}
OTHERS = [  # Detector, variant, subjects, measure, and the source's figure in percent.
    ("fosw", "90", YOUNG, "mean_f_score", 66.3),
    ("staged-window", None, YOUNG, "mean_f_score", None),
    ("impact-posture", None, YOUNG, "mean_f_score", 70.2),
    ("threshold", "c1", YOUNG, "accuracy", 92.60),
    ("threshold", "c2", YOUNG, "accuracy", 96.36),
    ("threshold", "c3", YOUNG, "accuracy", 91.90),
    ("energy", None, "SA*,SE0[!6],SE1*", "accuracy", 97.27),
    ("kalman", "j3", "*", "accuracy", 99.4),
    ("kalman", "j3-no-veto", "*", "accuracy", 99.33),
    ("kalman", "j2", "*", "accuracy", 96.50),
    ("kalman", "j1", "*", "accuracy", 94.32),
    ("kalman", "j1-no-veto", "*", "accuracy", 86.14),
    ("wavelet-vote", "haar", "*", "accuracy", 100),
    ("wavelet-vote", "bior2.2", "*", "accuracy", 100),
    ("wavelet-vote", "magnitude", "*", "accuracy", 98.31),
    ("wavelet-gate", "lifting", "*", "accuracy", 100),
    ("wavelet-gate", "cwt-haar", "*", "accuracy", 90.5),
    ("wavelet-gate", "cwt-custom-max", "*", "accuracy", 91.9),
    ("window-forest", None, "*", "f_score", 95.0),
    ("state-machine", "high", "*", "recall", 98.3),
    ("state-machine", "medium", "*", "recall", 96.7),
    ("state-machine", "low", "*", "recall", 93.0),
]

if __name__ == "__main__":
    data = gafade.load(arguments(__doc__, "sisfall").sisfall)

    def measure(name: str, variant: str | None, subjects: str, **more: str) -> dict:
        return gafade.evaluate(data, name, variant=variant, subjects=subjects, preset="thesis", progress=False, **more)

    def putra_row(key: tuple[str, str | None]) -> list[str]:
        found = [measure(*key, YOUNG, classifier=classifier) for classifier in ("cart", "knn", "lr", "svm")]
        pairs = (f"{theirs} / {percent(ours['mean_f_score'])}" for theirs, ours in zip(PUTRA[key], found, strict=True))
        return [" ".join(filter(None, key)), *pairs, f"{found[0]['segments_per_subject']:,.0f}"]

    print_table(
        ["published / measured mean F", "cart", "knn", "lr", "svm", "segments per subject"], map(putra_row, PUTRA)
    )
    print_table(
        ["detector", "variant", "subjects", "measure", "published", "measured"],
        (
            [
                name,
                variant or "",
                f"`{subjects}`",
                key,
                theirs or "",
                f"{100 * measure(name, variant, subjects)[key]:.2f}",
            ]
            for name, variant, subjects, key, theirs in OTHERS
        ),
    )
