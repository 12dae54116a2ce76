"""The README's chart of fill rate and stock, drawn from the table of backtests in docs/measurements.md."""

from figures import PAGE, Page, numbers_in

CHART = PAGE.parent / "pictures" / "service.png"
CATALOGUES = {
    "jewelry": "Jewelry",
    "carparts": "Car parts",
    "retail": "Online retail",
    "vn2": "Stores (VN2)",
    "m5": "Groceries (M5)",
    "pbs": "Medicines",
    "pasta": "Pasta",
}
#: Each policy's row, label and colour. The colours go from light to dark, so that they differ without their hues.
POLICIES = (
    ("98%, continuous, textbook", "Textbook formula", "#d4d4d4"),
    ("98%, continuous, rule of thumb", "Rule of thumb, tuned to the list's fill rate", "#e69f00"),
    ("98%, continuous", "The order list", "#004488"),
)
BAR_HEIGHT = 0.27


def charted_figures():
    """Return, for each policy, the fill rate and the weeks of stock of each catalogue."""
    table = Page().tables["backtests"]
    return [[numbers_in(table[row][name])[:2] for name in CATALOGUES] for row, _, _ in POLICIES]


def draw(path=CHART):
    """Write the chart. The file's description holds its figures, so that a test can tell when it is stale."""
    from matplotlib.figure import Figure

    figures = charted_figures()
    most_weeks = [max(weeks for _, weeks in catalogue) for catalogue in zip(*figures, strict=True)]
    chart = Figure(figsize=(8.4, 5.4), layout="constrained")
    fill_axes, stock_axes = chart.subplots(1, 2, sharey=True)
    for place, ((_, label, colour), cells) in enumerate(zip(POLICIES, figures, strict=True)):
        rates, weeks = zip(*cells, strict=True)
        positions = [number + (place - 1) * BAR_HEIGHT for number in range(len(CATALOGUES))]
        text_style = {"padding": 4, "fontsize": 9, "fontweight": "bold" if place == len(POLICIES) - 1 else "normal"}
        bar_style = {"height": BAR_HEIGHT, "color": colour, "edgecolor": "white"}
        bars = fill_axes.barh(positions, rates, label=label, **bar_style)
        fill_axes.bar_label(bars, [f"{rate:.1%}" for rate in rates], **text_style)
        lengths = [each / most for each, most in zip(weeks, most_weeks, strict=True)]
        bars = stock_axes.barh(positions, lengths, **bar_style)
        stock_axes.bar_label(bars, [f"{each:.0f}" for each in weeks], **text_style)

    fill_axes.set_title("Fill rate delivered, with 98% asked", loc="left", fontweight="bold", fontsize=11)
    fill_axes.set_xlabel("Longer is better. Bars start at zero.", loc="left", fontsize=9)
    stock_axes.set_title("Average stock, in weeks of sales", loc="left", fontweight="bold", fontsize=11)
    stock_axes.set_xlabel("Shorter is better. Each catalogue has its own scale.", loc="left", fontsize=9)
    fill_axes.set_yticks(range(len(CATALOGUES)), CATALOGUES.values(), fontsize=11)
    for axes in (fill_axes, stock_axes):
        axes.set(xlim=(0, 1.18), ylim=(len(CATALOGUES) - 0.5, -0.5), xticks=[])
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    chart.legend(loc="outside upper center", ncols=len(POLICIES), frameon=False, fontsize=10.5)
    chart.savefig(path, dpi=110, metadata={"Description": str(figures)})
