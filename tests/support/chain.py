"""A business with warehouses and shops that does just what ``xlfuncs.orders`` says. It shares no code with the product.

Each week it puts away what is due, runs the list, sends the transfers, places the orders, and then sells day by day.
"""

import datetime as dt
from typing import NamedTuple

import numpy as np

import xlfuncs


class Outcome(NamedTuple):
    """Each item's totals over the counted weeks. Its stock is a mean, and includes transfers on their way to it."""

    demanded: np.ndarray
    served: np.ndarray
    stock: np.ndarray
    lines_a_year: np.ndarray

    def fill_rate(self, items=slice(None)):
        return self.served[items].sum() / self.demanded[items].sum()


class Chain:
    """``items`` have a sku, a location and a lead time in days. ``demand`` has a row a week from ``first_day``."""

    def __init__(self, items, demand, first_day, **keywords):
        self.items, self.demand, self.keywords = items, demand, keywords
        self.starts = [first_day + dt.timedelta(weeks=week) for week in range(len(demand) + 1)]
        places = {(item["sku"], item["location"]): place for place, item in enumerate(items)}
        self.source = [places.get((item["sku"], item.get("supplied_from"))) for item in items]
        self.waits = np.array([item.get("backorder_rate", 1.0) for item in items])
        self.net = np.zeros(len(items))
        #: Each order or transfer on its way: its item, its units, and the day on which it comes.
        self.coming = []

    def lines(self, week):
        """The order list on the first day of a week."""
        keys = [[item["sku"], item["location"]] for item in self.items]
        sold = zip(keys, self.demand[:week].T.tolist(), strict=True)
        result = xlfuncs.orders(
            [
                item | {"on_hand": max(net, 0), "backorders": max(-net, 0)}
                for item, net in zip(self.items, self.net.tolist(), strict=True)
            ],
            history=[["sku", "location", *self.starts[:week]], *([*key, *row] for key, row in sold if any(row))],
            open_orders=[
                ["sku", "location", "quantity", "due_date"],
                *([*keys[at], *rest] for at, *rest in self.coming),
            ],
            today=self.starts[week],
            **self.keywords,
        )
        assert not result.failed, result.messages
        return result.rows

    def place(self, week, lines):
        """Send the transfers, and place the orders."""
        for at, line in enumerate(lines):
            if line["order_now"]:
                self.coming.append(
                    (at, line["order_now"], self.starts[week] + dt.timedelta(self.items[at]["lead_time_days"]))
                )
                if self.source[at] is not None:
                    self.net[self.source[at]] -= line["order_now"]

    def open_with(self, week, share=0.5):
        """Start each item at its level, and a share of what it would order there."""
        for _ in range(2):  # the second time, a warehouse sees its shops stocked
            self.net = np.array([float(line["stock_level"]) for line in self.lines(week)])
        wanted = [line["order_now"] for line in self.lines(week)]
        self.net = np.floor(self.net + share * np.array(wanted))

    def receive(self, day):
        for at, units, due in self.coming:
            self.net[at] += units * (due <= day)
        self.coming = [order for order in self.coming if order[2] > day]

    def follow(self, first, counted_from, watch=lambda week, lines: None):
        """Follow the list from one week to the last. ``watch`` sees each list before it is placed."""
        demanded, served, stock_days, line_count = np.zeros((4, len(self.items)))
        for week in range(first, len(self.demand)):
            counts = week >= counted_from
            self.receive(self.starts[week])
            lines = self.lines(week)
            watch(week, lines)
            self.place(week, lines)
            line_count += [counts and line["order_now"] > 0 for line in lines]
            wanted = self.demand[week] / 7
            for offset in range(7):
                self.receive(self.starts[week] + dt.timedelta(offset))
                sold = np.clip(self.net, 0, wanted)
                in_stock = np.divide(sold, wanted, np.ones(len(sold)), where=wanted > 0)
                stock_days += counts * (np.maximum(self.net, 0) - sold / 2) * in_stock
                for at, units, _ in self.coming:
                    stock_days[at] += counts * units * (self.source[at] is not None)
                demanded += counts * wanted
                served += counts * sold
                self.net = self.net - sold - (wanted - sold) * self.waits
            self.net = self.net.round(8)
        weeks = len(self.demand) - counted_from
        return Outcome(demanded, served, stock_days / (7 * weeks), line_count * 52 / weeks)
