from io import BytesIO

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cs2_sklearn import diagnose
from cs2_sklearn.plotting import plot_modulation

Figure = pytest.importorskip("matplotlib.figure").Figure
FS = 12_000
FAULTS = {"_pump $1 or $^": 87.3, "fan": 141.0}


def test_the_picture_shows_what_diagnose_found(impacts, rng):
    x = 0.4 * impacts(87.3, carrier=4000) + rng.standard_normal(2 * FS)
    display = plot_modulation(x, FS, frequencies=FAULTS, ax=Figure().subplots(2))
    overview, spectrum = display.ax_

    low, high = diagnose(x, FS, frequencies=FAULTS).iloc[0][["band_low", "band_high"]]
    assert f"{low:,.0f} to {high:,.0f} Hz" in spectrum.get_title()
    hz, heights = display.lines_[0].get_data()
    assert abs(hz[heights.argmax()] - 87.3 * np.arange(1, 6)).min() < 0.5

    mesh, marks = overview.collections[:2]
    corners = mesh.get_coordinates()
    row, column = divmod(mesh.get_array().argmax(), corners.shape[1] - 1)
    (left, bottom), (right, top) = corners[row, column], corners[row + 1, column + 1]
    assert bottom < 4000 < top
    assert left <= 87.3 * round(left / 87.3) <= right
    assert_allclose(marks.get_offsets()[:, 0], 87.3 * np.arange(1, 6))

    assert [text.get_text() for text in spectrum.get_legend().texts] == list(FAULTS)
    display.figure_.savefig(BytesIO())


def test_orders_need_a_speed(rng):
    with pytest.raises(ValueError, match="shaft_hz"):
        plot_modulation(rng.standard_normal(FS), FS, orders={"inner": 5.4})
