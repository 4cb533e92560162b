"""Prints the means and covariances of a price table under several policies, as pandas and scikit-learn see them."""

import json
import sys

import numpy as np
import pandas as pd
from sklearn.covariance import ledoit_wolf

prices = pd.read_csv(sys.argv[1], index_col=0)
whole_assets = prices.dropna(axis="columns")
whole_rows = prices.dropna()


def case(options, returns, estimate=pd.DataFrame.cov):
    returns = returns.iloc[1:]
    covariance = np.asarray(estimate(returns)).ravel().tolist()
    return {"options": options, "labels": list(returns), "means": returns.mean().tolist(), "covariance": covariance}


cases = [
    case({}, whole_assets.pct_change()),
    case({"returns": "log"}, np.log(whole_assets).diff()),
    case({"lateListings": "drop-rows"}, whole_rows.pct_change()),
    case(
        {"lateListings": "drop-rows", "shrinkage": "ledoit-wolf"}, whole_rows.pct_change(), lambda r: ledoit_wolf(r)[0]
    ),
]
print(json.dumps(cases))
