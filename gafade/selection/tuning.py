"""The numbers of the search and of the default choice that were set by experiment.

Beside each stands what decided it. The experiments `hard_sets` and `tables` repeat such a trial: give
them `--tuning MOST_C=1`. Held-out F on one hard set varies by half a point between seeds, so most values are not sharp.
"""

import math

import numpy as np

from gafade.numerics.boosting import Growth

# The fitness. C is the inverse penalty of standardised logistic regression, as in scikit-learn.
MOST_C = 3.0  # Limbs score the same from 0.3 to 3, and lower at 10. One strong feature needs a loose fit.
SIGNAL_PER_C = 60.0  # Small two-class tables need a C of 0.01 to 0.1.
PICKING_NATS = 6.0  # With 3.5, lucky groups hide the best single feature of UMAFall. With 7 its front has a gap.
NOISE_NATS = 0.5  # With 0, noise columns of paid sensors cost GSTRIDE 0.02 of its AUC.
MISSED_NATS = 4.0  # For a fall without an event: that of a probability of 0.02. It was not varied.
ERRORS_PER_FEATURE = 0.5  # Where the real model is searched. It keeps noise out of masks on simulated tables.

# The fitness with more than two classes, and that of activities. The logistic one costs Daphnet over 2 points.
LEAST_SHRINKAGE = 0.05
WEIGHT_BUDGET = 2.0  # With none, the front on `srbct` ends at 8 columns, where every training row is right.
PROBABILITY_FLOOR = 0.3  # With 0.001, `cnae9` loses 7 points.

# The fitness of trees. The experiment `nonlinear` tries these; held-out F there varies by 0.3 points between seeds.
TREE_FITNESS = Growth(rounds=8, leaves=24, rate=0.4, penalty=1.0)  # 20 rounds take twice as long, and gain nothing.
FINAL_TREE_FITNESS = Growth(rounds=25, leaves=16, rate=0.3, penalty=1.0)
TREE_FINALISTS = 4  # Scoring five again gains 0.2 points on the public tables, and ten gain hardly more.
TREE_BINS = 32  # 16 score the same on the public tables.
TREE_WEIGHT_POWER = 0.5  # With 1, each class weighs the same, and the masks lose 0.3 points.
TREE_EVALUATIONS = 1500  # With unequal costs, 600 lose 0.001 of hypervolume. With equal costs, 400 are enough.
# The default choice's penalties fall with more rows than these, since the luck of a noise column does. On 2,000 rows,
# the usual ones lose 0.4 points with up to 8 features, and a quarter of them gains no more than a half.
ROWS_FOR_USUAL_PENALTIES, LEAST_TREE_PENALTY_SHARE = 1000, 0.5
LEAST_LEAD_OF_TREES = 0.005  # In F. With many rows, even a lead that matters to nobody is certain.
# These limit the work, and no trial stands behind them.
TREE_RANKING = Growth(rounds=20, leaves=16, rate=0.3, penalty=2.0)
MOST_TREE_ROWS, LARGEST_FOR_TREES, TREE_DROPPED_SHARE = 4000, 48, 0.3

# The default choice, in fitness.
CHANCE_ROWS = 30  # For a cross-validated fitness. The best of many masks of noise removes the loss of about 20 rows.
QUANTITY_PENALTY_SHARE = 0.25  # For R². With 0.5 the diabetes data loses 0.011, and with 1 it loses 0.035.
COST_PRICE = 0.12  # From 0.08 to 0.14, F on the hard recordings moves by half a point, their cost from 46% to 35%.
# Where rates are searched, a cost is set against that of all features at the rate nearest to this one. The prices were
# set on recordings at 20 and 25 Hz.
PRICED_RATE_HZ = 25.0
FEATURE_PRICE = 0.01  # With 0.004, they keep more of the cost and score half a point less.
SENSOR_PRICE = 0.015  # With 0.03, weak sensors that add up are left out.
HARM_IN_ERRORS = 1.0  # With 2, noise joins planted columns. With 0.5, small tables lose columns that they need.
# On windows of activities, more features carry over better to new people. With 1/3, HARTH and Daphnet lose 0.3 points.
WINDOW_PRICE_FACTOR, WINDOW_COST_SHARE = 0.1, 0.5
FILTERED_COST_FACTOR = 0.3  # In place of the first, where a filter over time follows. So DSADS costs no more with it.
WINDOW_SENSOR_FACTOR = 0.25  # With 0.5, DSADS often takes three sensors of five, and loses half a point.
# The columns of noise that a further sensor must outdo, for each feature of the mask. With 0, three to ten of HAPT's
# subjects take a sensor of pure noise, and lose 2 to 7 points. With 1, Daphnet drops a sensor and loses a point.
NOISE_SHARE = 0.7

# The final classifier.
C_PER_ROW = 0.25  # For each row that a column has. Wide tables score the same from 0.1 to 1.

# The search.
LARGEST_EVOLVED = 100
THRIFT = 0.5  # The power of the added cost in forward selection. With 1 it starts from features that are nearly free.
CROSSOVER = 0.2
BAND = 1.1  # With 1.3, a budget of 40% loses a point or two on FallAllD's wrist.
LEAST_GAIN = 0.1  # The share of the loss that keeps a second mask in a band.
LEAST_GAIN_OF_A_SENSOR = 0.02  # The same for a mask on more sensors. With 0.04, DSADS's fronts lose their best rows.

# These steer the search's effort. They were set once, and no trial stands behind them.
FORWARD_RIDGE, ELIMINATION_RIDGE = 0.1, 0.3  # Of the ridge rankings, as shares of a column's variance.
DROPPED_PER_STEP = 0.15
TRIED_ALONE = 20  # The best columns of each sensor that start as masks of their own.
MOST_SENSORS_RANKED = 5  # The largest set of sensors that gets rankings of its own.
RANK_OFFSET, GUIDANCE = 5, 0.75  # A column is drawn by its sum of 1 / (rank + offset), to this power.
PROVEN_SHARE = 0.25  # Of new columns, those that come from masks which joined the front lately.
TOURNAMENT = 4
OPENING_SHARE, ROUND_SHARE = 0.3, 0.1  # Of the evaluations, where rates are searched.


def search_c(rows: int, merits: np.ndarray) -> float:
    """The C of the fitness, given the share of each column's variance that the labels explain.

    Where the best column's F statistic hardly stands out among so many, a loose fit would pick columns for their noise.
    """
    best = float(np.clip(merits.max(initial=0), 1 / (rows + 2), 0.99))
    return min(MOST_C, rows * best / (1 - best) / (SIGNAL_PER_C * math.sqrt(len(merits))))


def noise_gain(c: float, loss: float) -> float:
    """The charge for each column of a two-class model with this C and loss: what a column of noise would remove.

    That is half a nat for a degree of freedom, of which a shrunk weight has only a part. The charge fades as C nears 1.
    With so clear a signal few columns are noise, and the hard recordings would lose a point by it.
    """
    stiffness = c * loss / 3  # The rows' curvature is about a third of their loss.
    return NOISE_NATS * stiffness / (1 + stiffness) * max(1 - c, 0)


def final_c(rows: int, columns: int) -> float:
    """The C of a classifier with so many training rows and columns."""
    return min(MOST_C, C_PER_ROW * max(rows, 1) / max(columns, 1))
