"""Times `pandas.read_csv`, and sums what it read so that the two sides can be compared."""

import harness
import pandas as pd

# From version 3.1 on, pandas would otherwise read on several threads.
pd.set_option("mode.max_threads", 1)
path = harness.request()["file"]
seconds, table = harness.best_time(lambda: pd.read_csv(path))
harness.reply(["pandas"], seconds=seconds, total=float(table.select_dtypes("number").abs().sum().sum()))
