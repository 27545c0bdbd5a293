"""The chains from recordings to features."""

from sklearn.pipeline import Pipeline

from .._checks import check_flag, check_named_numbers
from ._envelope import CS2EnvelopeEstimator
from ._faults import BandSelector, FaultFeatures, Orders
from ._features import CyclicFeatures, Named
from ._tones import ToneRemover
from ._whitener import BlindWhitener, Length, Scope


def make_fault_pipeline(
    fs: float,
    *,
    orders: Orders = None,
    frequencies: Named = None,
    n: Length = "auto",
    L: int | None = None,
    n_jobs: int | None = None,
) -> Pipeline:
    """Build the recommended chain, from recordings to a column for each fault.

    Each row is whitened, and limited to the band in which a fault's lines stand out
    most. A column is the evidence for its fault in that band's envelope, as `diagnose`
    measures it, saturated: 0 is none, 0.5 is just enough to detect it, and 1 is
    beyond doubt. It doesn't depend on the machine's gain, path, speed or bearing.

    Parameters
    ----------
    fs : float
        Sampling rate in Hz.
    orders : mapping of str to float, or list of str, default=None
        Names and multiples of each row's shaft speed, which comes from the index level
        ``shaft_hz``. For a fleet of unlike bearings, give only the names: each row's
        orders then come from the index levels ``order_<name>``.
    frequencies : mapping of str to float, default=None
        Names and frequencies in Hz, instead of `orders` or beside them.
    n : int, "auto" or "long", default="auto"
        As in ``BlindWhitener(method="spectrum")``: whitening resolves ``fs / n`` Hz.
    L : int, default=None
        As in `CS2EnvelopeEstimator`. None only rectifies, and a shorter frame averages
        the envelope's spectrum over frames.
    n_jobs : int, default=None
        Number of joblib workers in each step.

    Returns
    -------
    pipeline : Pipeline
        The steps ``"whitener"``, ``"band"``, ``"envelope"`` and ``"features"``, with
        pandas output. The second and the last both hold `fs` and the faults.

    See Also
    --------
    diagnose : A verdict on one signal, with no training.
    bearing_orders : The orders of a bearing, from its geometry.

    Examples
    --------
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn.pipeline import make_pipeline
    >>> from cs2_sklearn.datasets import make_fleet
    >>> fleet = make_fleet(n_machines=4, n_recordings=6, random_state=0)
    >>> chain = make_fault_pipeline(fleet.fs, orders=fleet.orders)
    >>> model = make_pipeline(chain, LogisticRegression())
    >>> model = model.fit(fleet.X[:18], fleet.y[:18])
    >>> model.score(fleet.X[18:], fleet.y[18:]) > 0.8
    True
    """
    band = BandSelector(fs, orders=orders, frequencies=frequencies, n_jobs=n_jobs)
    band._check_params()
    steps = [
        ("whitener", BlindWhitener(n, method="spectrum", scale="unit", n_jobs=n_jobs)),
        ("band", band),
        ("envelope", _unthresholded_envelope(L, n_jobs)),
        ("features", FaultFeatures(**band.get_params())),
    ]
    return Pipeline(steps).set_output(transform="pandas")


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
    """Build a chain that measures the height of each line, over the whole spectrum.

    Use it if no fault frequency is known, or for a model trained on its columns.
    Otherwise `make_fault_pipeline` carries over to new machines better.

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
        ("envelope", _unthresholded_envelope(L, n_jobs)),
        ("features", features),
    ]
    if remove_tones:
        steps.insert(0, ("tones", ToneRemover(n_jobs=n_jobs)))
    return Pipeline(steps).set_output(transform="pandas")


def _unthresholded_envelope(L: int | None, n_jobs: int | None) -> CS2EnvelopeEstimator:
    return CS2EnvelopeEstimator(
        L, method="welch", threshold=None, noise_variance=0.0, n_jobs=n_jobs
    )
