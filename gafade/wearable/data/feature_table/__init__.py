"""A ready table of features, and a file of their costs."""

from gafade.wearable.data.feature_table.costs import Cost, read_costs
from gafade.wearable.data.feature_table.read import FeatureTable, TableColumns, read_feature_table

__all__ = ["Cost", "FeatureTable", "TableColumns", "read_costs", "read_feature_table"]
