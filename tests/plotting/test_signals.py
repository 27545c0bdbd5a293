import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cs2_sklearn import BlindWhitener, plotting
from cs2_sklearn.datasets import make_fleet

pytest.importorskip("matplotlib").use("agg")
pyplot = pytest.importorskip("matplotlib.pyplot")

FS = 1000
T = np.arange(8000) / FS


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_importing_the_package_leaves_matplotlib_out():
    code = "import sys, cs2_sklearn.cli; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_spectra_are_in_decibels_per_hertz(rng):
    noise, (figure, ax) = rng.standard_normal(T.size), pyplot.subplots()
    display = plotting.plot_whitening(
        noise + np.sin(2 * np.pi * 125 * T), noise, FS, ax=ax
    )
    assert (display.figure_, display.ax_) == (figure, ax)
    (hz, before), (_, after) = (line.get_data() for line in display.lines_)
    assert hz[before.argmax()] == 125
    assert after.mean() == pytest.approx(10 * np.log10(2 / FS), abs=0.5)


@pytest.mark.parametrize(("centred", "first"), [(False, 0), (True, -1)])
def test_a_filter_shows_its_lags_and_gain(centred, first):
    taps, gain = plotting.plot_filter([1, 2, 1], FS, centred=centred).lines_
    assert_allclose(taps.get_xdata(), (first + np.arange(3)) / FS)
    hz, decibels = gain.get_data()
    assert_allclose(
        10 ** (decibels / 20), 2 + 2 * np.cos(2 * np.pi * hz / FS), atol=1e-9
    )


def test_an_envelope_is_drawn_over_the_chosen_seconds():
    display = plotting.plot_envelope(-T, T, FS, start=2, duration=0.5)
    seconds, values = display.lines_[1].get_data()
    assert (seconds[0], seconds[-1]) == (2, 2.5)
    assert_allclose(values, seconds)


def test_the_envelope_spectrum_marks_named_harmonics():
    q = np.sqrt(1 + 0.3 * np.cos(2 * np.pi * 40 * T))
    display = plotting.plot_envelope_spectrum(q, FS, frequencies={"inner": 41})
    hz, depth = display.lines_[0].get_data()
    assert (hz[depth.argmax()], depth.max()) == pytest.approx((40, 0.3))
    assert [line.get_xdata()[0] for line in display.ax_.lines[1:]] == [41, 82, 123]
    assert display.ax_.get_legend_handles_labels()[1] == ["inner"]


def test_a_fleet_has_a_curve_per_machine_and_is_flat_afterwards():
    fleet = make_fleet(3, 4, 8000, random_state=0)
    white = BlindWhitener().fit_transform(fleet.X)
    lines = plotting.plot_fleet(fleet.X, white, fleet.fs).lines_
    assert [np.std(line.get_ydata()) < 1 for line in lines] == [False] * 3 + [True] * 3
    assert len(plotting.plot_fleet(white, white, fleet.fs).lines_) == 24


def test_names_stay_text_in_legends(rng):
    names, X = ["_spare", "$1 or $^"], rng.standard_normal((2, T.size))
    faults = dict(zip(names, [40, 50], strict=True))
    for panel in [
        plotting.plot_envelope_spectrum(X[0], FS, frequencies=faults).ax_,
        plotting.plot_fleet(X, X, FS, machine=names).ax_[1],
    ]:
        assert [text.get_text() for text in panel.get_legend().texts] == names
        panel.figure.canvas.draw()


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="ax must be 2 Axes"):
        plotting.plot_filter([1, 2], FS, ax=pyplot.gca())
    with pytest.raises(ValueError, match="8000 samples, but envelope has 10"):
        plotting.plot_envelope(T, T[:10], FS)
    with pytest.raises(ValueError, match="fs must be"):
        plotting.plot_whitening(T, T, 0)
