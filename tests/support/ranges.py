"""The paper's example as the ranges and error cells that Excel passes."""

from cases import COMPONENTS, ITEM

PARTS = [list(map(float, row)) for row in COMPONENTS]
ARGUMENTS = (600.0, 200.0, 20.0, 7.0, 0.985, PARTS, 0.5, 11.0)
LABELS = [[name, float(value), None] for name, value in ITEM.items()]
HEADER = ["normal_days", "minimum_days", "crash_cost_per_day"]
BLOCK = [*LABELS, [None] * 3, HEADER, *PARTS]
NOT_AVAILABLE, SPILL, CALC = -2146826246, -2146826243, -2146826238
