"""A shop that buys exactly what ``xlfuncs.orders`` says. It shares no code with the product, and walks day by day."""

import datetime as dt

import numpy as np

import xlfuncs


class Shop:
    """``demand`` has a row a period and a column an item, and ``starts`` the first day of each period and of the next.

    ``items`` are dicts of fields, with a sku. ``due`` gives each item's delivery date for an order placed on a day.
    """

    def __init__(self, items, demand, starts, due, **keywords):
        self.items, self.demand, self.starts, self.due, self.keywords = items, demand, starts, due, keywords
        self.waits = np.array([item.get("backorder_rate", 1.0) for item in items])
        #: Every order placed: its item, its units, its date, and the day on which it comes.
        self.ledger = []

    def history(self, period):
        rows = zip(self.items, self.demand[:period].T.tolist(), strict=True)
        return [["sku", *self.starts[:period]], *([item["sku"], *row] for item, row in rows)]

    def lines(self, period, net, coming=()):
        """The order list on the first day of a period. ``coming`` has (item, units, date)."""
        stock = [
            item | {"on_hand": max(units, 0.0), "backorders": max(-units, 0.0)}
            for item, units in zip(self.items, net.tolist(), strict=True)
        ]
        due = [["sku", "quantity", "due_date"], *([self.items[at]["sku"], *rest] for at, *rest in coming)]
        given = {"history": self.history(period), "open_orders": due, "today": self.starts[period]}
        return xlfuncs.orders(stock, **given, **self.keywords).rows

    def opening(self, period, share):
        """The list's level, and a share of what it would order at that level, in whole units."""
        level = np.array([line["stock_level"] for line in self.lines(period, np.zeros(len(self.items)))])
        return np.floor(level + share * np.array([line["order_now"] for line in self.lines(period, level)]))

    def follow(self, first, counted_from, net, every=1, watch=lambda period, lines: None):
        """Look at each item ``every`` so many periods. Returns each item's totals over the counted periods."""
        count, coming = len(self.items), []
        demanded, served, stock_days, orders = np.zeros((4, count))
        for period in range(first, len(self.demand)):
            today, counts = self.starts[period], period >= counted_from
            looks = np.broadcast_to((period - first) % np.asarray(every) == 0, count)
            if looks.any():
                lines, dates = self.lines(period, net, coming), np.broadcast_to(self.due(today), count)
                watch(period, lines)
                placed = [at for at in range(count) if looks[at] and lines[at]["order_now"]]
                coming += [(at, lines[at]["order_now"], dates[at]) for at in placed]
                self.ledger += [(at, lines[at]["order_now"], today, dates[at]) for at in placed]
                orders[placed] += counts
            days = (self.starts[period + 1] - today).days
            wanted, net = self.demand[period] / days, net.copy()
            for day in (today + dt.timedelta(offset) for offset in range(days)):
                for at, units, date in coming:
                    if date == day:
                        net[at] += units
                sold = np.clip(net, 0, wanted)
                demanded += counts * wanted
                served += counts * sold
                stock_days += (
                    counts * (np.maximum(net, 0) - sold / 2) * np.divide(sold, wanted, np.ones(count), where=wanted > 0)
                )
                net = (net - sold - (wanted - sold) * self.waits).round(11)
            net, coming = net.round(8), [order for order in coming if order[2] >= self.starts[period + 1]]
        days = (self.starts[-1] - self.starts[counted_from]).days
        return {"demanded": demanded, "served": served, "stock": stock_days / days, "orders": orders * 364 / days}

    def purchase_orders(self, since):
        return len({(self.items[at]["supplier"], day) for at, _, day, _ in self.ledger if day >= since})


class LateShop(Shop):
    """Its open orders are due as ``quoted``, and come as ``due`` says. It may keep ``receipts``, from some it has."""

    def __init__(self, *arguments, quoted, receipts=None, **keywords):
        super().__init__(*arguments, **keywords)
        self.quoted, self.receipts = quoted, receipts

    def lines(self, period, net, coming=()):
        today = self.starts[period]
        if self.receipts is not None:
            header = ["supplier", "sku", "order_date", "receipt_date"]
            own = [
                [*map(self.items[at].get, header[:2]), day, came] for at, _, day, came in self.ledger if came < today
            ]
            self.keywords["receipts"] = [header, *self.receipts, *own]
        still_open = [(at, units, self.quoted(day)) for at, units, day, came in self.ledger if came >= today]
        return super().lines(period, net, still_open)
