"""The recommended chain, from recordings to features."""

from sklearn.pipeline import Pipeline

from .._checks import check_flag, check_named_numbers
from ._envelope import CS2EnvelopeEstimator
from ._features import CyclicFeatures, Named
from ._tones import ToneRemover
from ._whitener import BlindWhitener, Length, Scope


def make_cs2_pipeline(
    fs: float = 1.0,
    *,
    frequencies: Named = None,
    orders: Named = None,
    harmonics: int = 3,
    n: Length = "long",
    L: int | None = None,
    scope: Scope = "recording",
    remove_tones: bool = False,
    n_jobs: int | None = None,
) -> Pipeline:
    """Build the chain whose features carry over best from machine to machine.

    Its settings differ from the steps' defaults, which aim at the envelope's waveform.
    The filter is long enough to flatten gear and shaft tones. The envelope has no
    threshold, since a classifier can use lines that are too weak to report. Harmonics
    are cumulative.

    Parameters
    ----------
    fs, frequencies, orders, harmonics
        As in `CyclicFeatures`. If `orders` lacks the shaft's own, ``"shaft": 1`` is
        added, because a fault that turns with the shaft is modulated by it.
    n, scope
        As in `BlindWhitener`.
    L
        As in `CS2EnvelopeEstimator`.
    remove_tones : bool, default=False
        Whether to start with a `ToneRemover`, in a step named ``"tones"``.
    n_jobs : int, default=None
        Number of joblib workers in each step.

    Returns
    -------
    pipeline : Pipeline
        The steps ``"whitener"``, ``"envelope"`` and ``"features"``, with pandas output.
        Reach their other parameters with ``set_params(whitener__phase=...)``.

    Examples
    --------
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn.pipeline import make_pipeline
    >>> from cs2_sklearn.datasets import make_fleet
    >>> fleet = make_fleet(n_machines=4, n_recordings=6, random_state=0)
    >>> chain = make_cs2_pipeline(fleet.fs, orders=fleet.orders)
    >>> model = make_pipeline(chain, LogisticRegression())
    >>> model = model.fit(fleet.X[:18], fleet.y[:18])
    >>> model.score(fleet.X[18:], fleet.y[18:]) > 0.8
    True
    """
    check_flag("remove_tones", remove_tones)
    check_named_numbers("frequencies", frequencies)
    check_named_numbers("orders", orders)
    names = [*(frequencies or {}), *(orders or {})]
    if orders and 1 not in orders.values() and "shaft" not in names:
        orders = {**orders, "shaft": 1.0}

    envelope = CS2EnvelopeEstimator(
        L, method="welch", threshold=None, noise_variance=0.0, n_jobs=n_jobs
    )
    features = CyclicFeatures(
        fs,
        frequencies=frequencies,
        orders=orders,
        harmonics=harmonics,
        cumulative=True,
        n_jobs=n_jobs,
    )
    steps = [
        ("whitener", BlindWhitener(n, scale="unit", scope=scope, n_jobs=n_jobs)),
        ("envelope", envelope),
        ("features", features),
    ]
    if remove_tones:
        steps.insert(0, ("tones", ToneRemover(n_jobs=n_jobs)))
    return Pipeline(steps).set_output(transform="pandas")
