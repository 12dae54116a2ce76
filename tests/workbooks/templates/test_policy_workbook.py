"""The template's formulas, recalculated without their stored values, against the solver."""

import numpy as np
import openpyxl
import pytest
from cases import COMPONENTS, ITEM, random_item
from pytest import approx
from spreadsheets import TEMPLATES, by_ironcalc, by_libreoffice, fill_policy, named

import solver
from solver import fields, result_fields
from xlfuncs.workbooks.templates.policy.sensitivity import SWEEPS

PARTS = [[None, *row] for row in COMPONENTS]
GAP = [None] * 4


def random_filling(seed):
    item, rng = random_item(seed), np.random.default_rng(seed)
    rows = [
        [f"Part {at}", *row]
        for at, row in enumerate(item.pop("lead_time") + random_item(seed + 999)["lead_time"] * (seed % 2))
    ]
    rows += [GAP] * (14 - len(rows))
    item |= {"period": ["day", "week", "month"][seed % 3]} | [{}, {"annual_demand": None}, {"demand_mean": None}][
        seed // 3 % 3
    ]
    shortest, longest = (sum(row[at] or 0 for row in rows) for at in (2, 1))
    current = {"current_order_quantity": rng.uniform(5, 500), "current_reorder_point": rng.uniform(-5, 500)}
    return item | current | {"current_lead_time_days": rng.uniform(shortest, longest)}, [
        rows[at] for at in rng.permutation(14)
    ]


SOUND = {
    "the paper": ({}, PARTS),
    "certain demand": ({"demand_sd": 0}, [*PARTS, [None, 3, 0, 0]]),
    "tied costs": ({}, [[None, 20, 6, 1.2], [None, 9, 2, 1.2], [None, 16, 9, 1.2], [None, 5, 1, 9]]),
    "a cost at break-even": ({"fill_rate": 0.99, "annual_demand": 700, "demand_mean": None}, [[None, 20, 6, 5]]),
    "one component": ({}, PARTS[:1]),
    "a fixed lead time": ({"current_order_quantity": 100, "current_reorder_point": 50}, [GAP, [None, 28, None, None]]),
    "no lead time": ({}, [[None, 0, 0, 0]]),
    "free crashing": ({}, [[None, 28, 0, 0], [None, 4, 4, 3]]),
    "no demand": ({"annual_demand": 0, "demand_mean": 0}, PARTS),
    "no periodic answer": ({"demand_mean": 0.1}, PARTS),
    "no period demand": ({"demand_mean": 0}, PARTS),
    "defaults": ({"period": None, "backorder_rate": None, "fill_rate": 98.5, "sku": None}, PARTS),
    "unit cost": ({"holding_cost": None, "unit_cost": 80, "holding_rate": 0.25, "period": " Month"}, PARTS),
    "every note": ({"fill_rate": 0.6, "holding_cost": 0.1, "demand_sd": 1}, [[None, 9000, None, None]]),
    **{f"random {seed}": random_filling(seed) for seed in range(50)},
}
DISTRIBUTIONS = {
    "uniform": ([0.2, 0.6, None], 0.4),
    "triangular": ([0, 0.3, 0.9], 0.4),
    "beta": ([2, 6, "unused"], 0.25),
}
for name, (parameters, _) in DISTRIBUTIONS.items():
    chosen = {f"backorder_parameter_{at}": value for at, value in enumerate(parameters, 1)}
    SOUND[name] = chosen | {"backorder_distribution": name}, PARTS

BAD = {
    "pasted text": ({"demand_sd": "7"}, PARTS, "Demand SD: Type a number, not text"),
    "optional text": ({"backorder_rate": "half"}, PARTS, "Backorder rate: Type a number, not text"),
    "an error": ({"demand_mean": "=1/0"}, PARTS, "Demand mean: Holds an error"),
    "a boolean": ({"order_cost": True}, PARTS, "Order cost: Type a number, not text"),
    "a blank": ({"order_cost": None}, PARTS, "Order cost: Fill this in"),
    "no demand figure": ({"annual_demand": None, "demand_mean": None}, PARTS, "Annual demand: Fill in"),
    "zero holding": ({"holding_cost": 0}, PARTS, "Holding cost: Must be above 0"),
    "full service": ({"fill_rate": 1}, PARTS, "Fill rate: Must be above 50%"),
    "a tiny number": ({"holding_cost": 1e-12}, PARTS, "Holding cost: Too large or too small"),
    "an unknown period": ({"period": "fortnight"}, PARTS, "Period: Choose from the list"),
    "half a distribution": (
        {"backorder_distribution": "beta", "backorder_parameter_1": 2},
        PARTS,
        "Beta: Fill this in",
    ),
    "no components": ({}, [], "Components: Fill in at least one row"),
    "component text": ({}, [PARTS[0], [None, 20, "6", 1]], "Component row 2: Type numbers"),
    "component error": ({}, [[None, 20, 6, "=NA()"]], "Component row 1: Type numbers"),
    "minimum too long": ({}, [GAP, [None, 5, 6, 1]], "Component row 2: Minimum is above normal"),
    "no crash cost": ({}, [[None, 9, 6, None]], "Component row 1: Fill in the cost"),
    "only a name": ({}, [PARTS[0], ["Customs", None, None, None]], "Component row 2: Fill in the normal"),
}
#: The quick run skips most random cases. LibreOffice skips the boolean, since to it TRUE is simply the number 1.
QUICK = [name for name in SOUND | BAD if not name.startswith("random") or int(name[7:]) < 9]


@pytest.fixture(scope="module", params=["ironcalc", pytest.param("libreoffice", marks=pytest.mark.system)])
def recalculated(request, tmp_path_factory):
    folder, cases = tmp_path_factory.mktemp(request.param), SOUND | BAD
    names = QUICK if request.param == "ironcalc" else [name for name in cases if name != "a boolean"]
    paths = [fill_policy(folder / f"{name}.xlsx", *cases[name][:2]) for name in names]
    engine = by_ironcalc if request.param == "ironcalc" else by_libreoffice
    return {
        name: (path, openpyxl.load_workbook(path, data_only=True))
        for name, path in zip(names, engine(paths, folder / "out"), strict=True)
    }


def value(book, name):
    found = named(book, name).value
    return None if found == "" else found


def inputs_of(case):
    values, rows = SOUND[case]
    item = {name: each for name, each in (ITEM | values).items() if name in fields.ITEM and each is not None}
    if case in DISTRIBUTIONS:
        item["backorder_rate"] = DISTRIBUTIONS[case][1]
    return item | {"lead_time": [row[1:] for row in rows if row != GAP]}


def sound(recalculated):
    return [(case, book, inputs_of(case)) for case, (_, book) in recalculated.items() if case in SOUND]


def close(expected):
    if isinstance(expected, dict):
        return {name: close(each) for name, each in expected.items()}
    if isinstance(expected, list | tuple):
        return type(expected)(map(close, expected))
    return None if expected is None else approx(expected, rel=1e-9, abs=1e-9)


def test_results_agree_with_the_solver(recalculated):
    for case, book, item in sound(recalculated):
        plan = solver.solve(**item)
        shared = ["safety_stock", "lead_time_days", "annual_cost", "guaranteed_fill_rate", *result_fields.COST_SPLIT]
        expected = {
            name: getattr(plan.continuous, name)
            for name in (*shared, "order_quantity", "reorder_point", "breakeven_per_day")
        }
        expected |= {f"periodic_{name}": getattr(plan.periodic, name) for name in shared}
        expected |= {name: getattr(plan.periodic, name) for name in ("review_days", "target_level")}
        expected |= {
            f"cycle_basis_{name}": getattr(plan.periodic_cycle, name)
            for name in (*shared, "review_days", "target_level")
        }
        expected |= {"crash_saving": plan.crash_saving, "price_of_periodic_review": plan.price_of_periodic_review}
        assert {name: value(book, name) for name in expected} == close(expected), case
        assert (value(book, "notes") or "", value(book, "error")) == (plan.notes, None), case


def test_the_current_policy_agrees(recalculated):
    for case, book, item in sound(recalculated):
        found = value(book, "current_annual_cost"), value(book, "current_guaranteed_fill_rate")
        if "current_order_quantity" not in item:
            assert found == (None, None)
            continue
        mine = {"order_quantity": item["current_order_quantity"], "reorder_point": item["current_reorder_point"]}
        policy = solver.evaluate(**item, **mine, at_lead_time_days=SOUND[case][0].get("current_lead_time_days"))
        assert found == close((policy.annual_cost, policy.guaranteed_fill_rate)), case


def test_sensitivity_agrees(recalculated):
    for case, book, item in sound(recalculated):
        rows = [row[2:15] for row in book["Sensitivity"].values if isinstance(row[1], int | float)]
        rates = [(name, rate) for name, values in SWEEPS.items() for rate in values]
        for row, (name, rate) in zip(rows, rates, strict=True):
            plan = solver.solve(**item | {name: rate})
            expected = (
                plan.continuous.annual_cost,
                plan.periodic.guaranteed_fill_rate,
                plan.periodic.annual_cost,
                plan.periodic_cycle.annual_cost,
            )
            assert tuple(None if row[at] == "" else row[at] for at in (3, 7, 8, 12)) == close(expected), (
                case,
                name,
                rate,
            )


def test_the_crash_plan_and_candidates_agree(recalculated):
    for case, book, item in sound(recalculated):
        plan, rows = solver.solve(**item), list(book["Lead time"].values)
        assert [row[10] for row in rows[8:22] if row[1]] == close(plan.days_saved.tolist()), case
        table = plan.continuous_candidates
        costs = dict(zip(table.lead_time_days.round(9), table.annual_cost, strict=True))
        assert [row[6] for row in rows[25:] if row[1] not in (None, "")] == close(list(costs.values())), case
        assert [row[1] for row in rows[25:] if row[7] == "Best"] == close([plan.continuous.lead_time_days]), case


def test_the_recommendation(recalculated):
    said = {case: value(recalculated[case][1], "recommendation") for case in ("the paper", "a fixed lead time")}
    start = "Order {} units when stock on hand plus on order, less backorders, falls to {}; "
    assert said["the paper"] == start.format(142, 65) + "pay to cut the lead time from 56 to 28 days."
    assert said["a fixed lead time"] == start.format(137, 66) + "keep the lead time at 28 days."


def test_bad_input_shows_a_message_and_no_policy(recalculated):
    for case in BAD.keys() & recalculated.keys():
        book, message = recalculated[case][1], BAD[case][2]
        assert value(book, "recommendation").startswith(f"No policy yet. {message}"), case
        assert [value(book, name) for name in list(result_fields.RESULT)[1:-1]] == [None] * 14, case
        beside = [cell for row in list(book["Policy"].values)[6:21] for cell in (row[4], row[10]) if cell]
        assert len(beside) == 1 and beside[0].startswith(message.partition(": ")[2]), case


def test_no_formula_shows_an_error(recalculated):
    for case, (_, book) in recalculated.items():
        errors = [
            (sheet.title, cell.coordinate) for sheet in book for row in sheet for cell in row if cell.data_type == "e"
        ]
        assert len(errors) == ("error" in case), (case, errors)


def test_the_command_reads_a_filled_copy(recalculated, minimax):
    for case, _, item in sound(recalculated):
        (row,) = minimax.rows(recalculated[case][0])
        assert row["annual_cost"] == close(solver.solve(**item).continuous.annual_cost), case
    assert "Policy!C10: demand_mean = #DIV/0!" in minimax.rows(recalculated["an error"][0], code=1)[0]["error"]


def test_the_stored_values_are_the_papers():
    book = openpyxl.load_workbook(TEMPLATES / "policy.xlsx", data_only=True)
    found = [value(book, name) for name in ("order_quantity", "periodic_annual_cost", "cycle_basis_annual_cost")]
    assert found == approx([142.0564, 3523.972, 4239.176], abs=5e-4)


def test_a_later_format_is_refused(minimax):
    assert "upgrade" in minimax.refusal("solve", fill_policy("later.xlsx", {"format_version": 2}, PARTS))
