"""Store this release's fitted estimators, for later releases to open.

Run it once per release, with the oldest supported dependencies. Never rewrite a file.
"""

import pickle
from pathlib import Path

import pandas as pd

import cs2_sklearn as cs2

if __name__ == "__main__":
    fleet = cs2.datasets.make_fleet(2, 2, 6000, depth=0.5, random_state=0)
    X = fleet.X.assign(order_inner=5.4152).set_index("order_inner", append=True)
    X.columns = range(X.shape[1])
    index = X.index.to_frame(index=False).to_dict("list")
    estimators = [
        cs2.BlindWhitener(),
        cs2.BlindWhitener(15, scope="machine"),
        cs2.BlindWhitener(15, scope="global", phase="zero", sensor_noise="auto"),
        cs2.BlindWhitener(15, scope="machine", phase="mixed"),
        cs2.CS2EnvelopeEstimator(600),
        cs2.ToneRemover(),
        cs2.CyclicFeatures(fleet.fs, orders=fleet.orders),
        cs2.make_cs2_pipeline(fleet.fs, frequencies={"hum": 100}, scope="machine"),
        cs2.BlindWhitener(method="spectrum"),
        cs2.SpeedStabilizer(fleet.fs),
        cs2.make_fault_pipeline(fleet.fs, orders=fleet.orders),
        cs2.make_fault_pipeline(fleet.fs, orders=["inner"], n=101, L=3000),
    ]
    outputs = [pd.DataFrame(e.fit_transform(X)).to_numpy()[:, :50] for e in estimators]
    stored = {"X": X.to_numpy(), "index": index}
    stored |= {"estimators": estimators, "outputs": outputs}
    with Path(__file__).with_name(f"{cs2.__version__}.pickle").open("xb") as file:
        pickle.dump(stored, file)
