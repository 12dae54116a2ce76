"""The LAMBDAs that read and check arguments. They work cell by cell, so that a blank never becomes a zero."""

from solver import fields

from ...book import quoted
from ..formulas import COMPONENT_FAULTS, PERIOD_DAYS, YEARLY_HOLDING, first_of, spelt, within_limits
from .language import first_over, first_text, let, part, sum_over, texts, unpacked

#: An item's arguments, other than its lead time.
INPUTS = (
    "annual_demand",
    "order_cost",
    "holding_cost",
    "demand_sd",
    "fill_rate",
    "backorder_rate",
    "demand_mean",
    "period",
)
_PERIODS = ("day", "days", "daily", "d", "week", "weeks", "weekly", "w", "wk", "month", "months", "monthly", "m")
_PERIOD_FAULT = (
    f'IF(IFERROR(OR(period="",ISNUMBER(XMATCH(LOWER(period),{texts(_PERIODS)}))),FALSE),"","period must be day, '
    f'week or month.")'
)
_MODELS = {"continuous": 1, "periodic": 2, "published": 2, "periodicpublished": 2, "cycle": 3, "periodiccycle": 3}
#: The labels of a block, in the order of the values that are made from it.
_LABELS = (*INPUTS, "unit_cost", "holding_rate", "lead_time_days", "service_basis", "sku")
BLOCK = (*INPUTS, "lead_time", "basis", "fault")


def _squeezed(text: str, marks: str = " _-().:%/") -> str:
    for mark in marks:
        text = f'SUBSTITUTE({text},"{mark}","")'
    return f"LOWER({text})"


def fault(name: str, field: fields.Field, cell: str = "") -> str:
    return f'@FAULT("{name}",{cell or name},{within_limits(cell or name, field)},{quoted(field.limits)})'


def _spellings() -> dict[str, int]:
    found: dict[str, int] = {}
    for at, name in enumerate(_LABELS, 1):
        field = fields.ITEM[name]
        for text in (name, field.label, *field.symbols.split()[:1], *field.synonyms.split(", ")[:2]):
            found.setdefault("".join(each for each in text.lower() if each not in " _-().:%/"), at)
    lead = _LABELS.index("lead_time_days") + 1
    units = {f"{name}{unit}": lead for name in ("leadtime", "l") for unit in ("days", "weeks", "months")}
    for at, name in ((4, "demandsd"), (4, "sd"), (7, "demandmean"), (7, "mean")):
        units |= {f"{name}per{unit}": at for unit in ("day", "week", "month")}
    return {text: at for text, at in (found | units | {"servicelevel": 5, "sd": 4, "mean": 7}).items() if text}


def _has(word: str, text: str) -> str:
    return f'ISNUMBER(SEARCH("{word}",{text}))'


def _block() -> str:
    """Labels and values, down or across, as one row. Demand is restated per week."""
    values = {
        "across": "AND(@ROWS(item)=2,@COLUMNS(item)>4)",
        "top": "IF(across,0,@PARTSTOP(item))",
        "count": "IF(across,@COLUMNS(item),IF(top=0,@ROWS(item),MAX(top-1,1)))",
        "cell_at": "LAMBDA(i,j,IF(across,@CELL(item,j,i),@CELL(item,i,j)))",
        "kinds": "MAKEARRAY(count,1,LAMBDA(i,j,@LABEL(cell_at(i,1))))",
        "line": "LAMBDA(kind,IFERROR(XMATCH(kind,kinds),0))",
        # An error cell becomes text, which is as wrong, and which a row of values can carry.
        "typed": 'LAMBDA(kind,IF(line(kind)=0,"",IFERROR(cell_at(line(kind),2),"an error")))',
        "unit": 'LAMBDA(kind,IF(line(kind)=0,0,@UNIT(cell_at(line(kind),1)&" "&IFERROR(cell_at(line(kind),3),""))))',
        "times": "LAMBDA(kind,factor,IF(ISNUMBER(typed(kind)),typed(kind)*factor,typed(kind)))",
        "yearly": "LAMBDA(kind,times(kind,IF(unit(kind)=0,1,days_per_year/unit(kind))))",
        "period": "typed(8)",
        "usual": f'IF(period="",IF(unit(7)>0,unit(7),IF(unit(4)>0,unit(4),7)),'
        f"{spelt(PERIOD_DAYS, period_name='LOWER(period)')})",
        "days_of": "LAMBDA(kind,IF(unit(kind)>0,unit(kind),usual))",
        "holding_cost": "yearly(3)",
        "unit_cost": "typed(9)",
        "holding_rate": "yearly(10)",
        "derived": 'IFERROR(AND(holding_cost="",unit_cost<>"",holding_rate<>""),FALSE)',
    }
    stray = (
        'IF(INDEX(kinds,i,1)=0,IF(ISNUMBER(cell_at(i,2)),"The label "&IFERROR(cell_at(i,1),"")&" in row "&i&" is '
        "not an input here; "
        'ordering rules need the Python functions.",""),IF(line(INDEX(kinds,i,1))<i,cell_at(i,1)&" is given twice.",'
        'IF(ISNUMBER(cell_at(i,3)),"item has several columns of values; give one item.","")))'
    )
    problem = first_text(
        'IF(@COLUMNS(item)<2,"item must be labels with their values beside them.","")',
        first_over("count", "i", stray),
        _PERIOD_FAULT,
        *(f'IF(derived,{fault(name, fields.ITEM[name])},"")' for name in ("unit_cost", "holding_rate")),
        'IF(@MODEL(typed(12),2)<2,"service_basis must be published or cycle.","")',
    )
    row = (
        f"yearly(1),typed(2),IF(derived,IFERROR({YEARLY_HOLDING},0),holding_cost),times(4,SQRT(7/days_of(4))),typed(5),"
        f"typed(6),"
        f'times(7,7/days_of(7)),"week",times(11,MAX(unit(11),1)),@MODEL(typed(12),2),{problem}'
    )
    return let(values, f"HSTACK({row})")


def _parts() -> str:
    """A row a component, with its name last; a header row is blank."""
    rows, below = "@ROWS(cells)-top+1", "i+top-1"
    values = {
        "filled": f"LAMBDA(j,{sum_over(rows, 'i', f'@ISFILLED(@CELL(cells,{below},j))')})",
        "named": f"IF(OR(filled(4)>0,AND(@COLUMNS(cells)>3,"
        f"{sum_over(rows, 'i', f'IF(ISNUMBER(@CELL(cells,{below},1)),1,0)')}=0)),1,0)",
        "beyond": sum_over("MAX(@COLUMNS(cells)-4,1)", "k", "filled(k+4)"),
    }
    cell = f'IF(j=4,IF(named=1,@CELL(cells,{below},1),""),@CELL(cells,{below},j+named))'
    made = f'MAKEARRAY({rows},4,LAMBDA(i,j,IF(@ISHEADER(cells,{below},named),"",IFERROR({cell},"an error"))))'
    return let(values, f'IF(OR(beyond>0,@COLUMNS(cells)<3),HSTACK("","","","?"),{made})')


def _parts_fault() -> str:
    names = dict(zip(("normal", "minimum", "price"), fields.COMPONENT_COLUMNS[1:], strict=True))
    cells = {name: f"INDEX(parts,i,{at})" for at, name in enumerate([*names, "label"], 1)}
    rules = first_of(*((condition, f"{text}.") for condition, text in COMPONENT_FAULTS))
    own = first_text(*(fault(field.name, field, name) for name, field in names.items()))
    row = let(
        cells | {"own": own},
        f'IF(normal&minimum&price&label="","",LET(said,IF(own="",{rules},own),IF(said="","","Component row "&i&": '
        f'"&said)))',
    )
    layout = (
        "Components must be three columns (normal days, minimum days, crash cost per day), with or without names "
        "before them."
    )
    return first_text(
        f'IF(INDEX(parts,1,4)="?",{quoted(layout)},"")',
        first_over("ROWS(parts)", "i", row),
        f'IF({sum_over("ROWS(parts)", "i", "IF(ISNUMBER(INDEX(parts,i,1)),1,0)")}=0,"lead_time is required; give '
        f'days or components.","")',
    )


def _item_fault() -> str:
    def missing(name: str, condition: str = "") -> str:
        return f'IF(IFERROR({condition or name + "=" + quoted("")},FALSE),"{name} is required; fill it in.","")'

    return first_text(
        *(fault(name, fields.ITEM[name]) for name in INPUTS[:-1]),
        _PERIOD_FAULT,
        missing("annual_demand", 'annual_demand&demand_mean=""'),
        *map(missing, INPUTS[1:5]),
    )


_HEADER = (
    f'IFERROR(AND({_has("normal", "one")},{_has("min", "two")},{_has("cost", "three")},@UNIT(one&" "&two&" '
    f'"&three)<=1),FALSE)'
)
_UNITS = {
    "year": "days_per_year",
    "annual": "days_per_year",
    "month": "days_per_year/12",
    "week": "7",
    "day": "1",
    "daily": "1",
}
_SPELLINGS = _spellings()
_NUMBERS_IN_ROW = sum_over("MIN(@COLUMNS(item),4)", "j", "IF(ISNUMBER(@CELL(item,i,j)),1,0)")

PARTS = (
    part("ROWS", "How tall a value or range is.", "cells", "IFERROR(ROWS(cells),1)"),
    part("COLUMNS", "How wide a value or range is.", "cells", "IFERROR(COLUMNS(cells),1)"),
    part(
        "CELL",
        "One cell, with no text for a blank or one outside the range.",
        "cells i j",
        'IF(OR(i>@ROWS(cells),j>@COLUMNS(cells)),"",LET(one,IF(OR(@ROWS(cells)*@COLUMNS(cells)>1,TYPE(cells)=64),'
        'INDEX(cells,i,j),cells),IF(ISBLANK(one),"",IF(ISTEXT(one),TRIM(one),one))))',
    ),
    part("ISFILLED", "1 for a cell that holds anything, even an error.", "value", 'IF(IFERROR(value="",FALSE),0,1)'),
    part(
        "PICK",
        "A cell of a row or column, or the only value.",
        "cells i",
        "@CELL(cells,MIN(i,@ROWS(cells)),MIN(i,@COLUMNS(cells)))",
    ),
    part(
        "FAULT",
        "What is wrong with one value.",
        "label value sound limits",
        'IF(ISERROR(value),label&" is an error; correct the formula behind it.",IF(ISNUMBER(value),IF(sound,"",'
        'label&" = "&value&" must be "&limits&"."),IF(value="","",label&" = "&value&" is not a number; type a '
        'number.")))',
    ),
    part(
        "MODEL",
        "1 for continuous review, 2 for periodic as published, 3 for the cycle basis; otherwise 0.",
        "word usual",
        f'IFERROR(IF(word="",usual,INDEX({{{",".join(map(str, _MODELS.values()))}}},1,'
        f"XMATCH({_squeezed('word', ' _-')},{texts(_MODELS)}))),0)",
    ),
    part(
        "UNIT",
        "The days in the unit of time that a text names; 0 for none.",
        "text",
        "".join(f"IF({_has(word, 'text')},{days}," for word, days in _UNITS.items()) + "0" + ")" * len(_UNITS),
    ),
    part(
        "LABEL",
        "Which input a label names; 0 for none.",
        "text",
        f"IFERROR(INDEX({{{','.join(map(str, _SPELLINGS.values()))}}},1,XMATCH({_squeezed('text')},"
        f"{texts(_SPELLINGS)})),0)",
    ),
    part(
        "ISHEADER",
        "Whether a row is the header of components.",
        "cells i shift",
        let({name: f"@CELL(cells,i,shift+{at})" for at, name in enumerate(("one", "two", "three"), 1)}, _HEADER),
    ),
    part(
        "PARTSTOP",
        "The row of a block at which its components start; 0 if it has none.",
        "item",
        f"REDUCE(0,SEQUENCE(@ROWS(item)),LAMBDA(found,i,IF(found>0,found,IF(OR(@ISHEADER(item,i,0),@ISHEADER(item,i,"
        f"1),{_NUMBERS_IN_ROW}>2),i,0))))",
    ),
    part("PARTS", "Components as normal days, minimum days, price and name.", "cells top", _parts()),
    part("PARTSFAULT", "What is wrong with components.", "parts", _parts_fault()),
    part("ITEMFAULT", "What is wrong with an item.", " ".join(INPUTS), _item_fault()),
    part("BLOCK", "A block of labels and values as a row of inputs.", "item", _block()),
    part(
        "BLOCKPARTS",
        "A block's components: those given, those below it, or its fixed lead time.",
        "item components days",
        let(
            {"top": "IF(@ROWS(item)=2,0,@PARTSTOP(item))"},
            'IF(@GIVEN(components),@PARTS(components,1),IF(top>0,@PARTS(item,top),HSTACK(days,"","","")))',
        ),
    ),
    part(
        "GIVEN",
        "Whether a value or range holds anything.",
        "cells",
        sum_over("@ROWS(cells)", "i", sum_over("@COLUMNS(cells)", "j", "@ISFILLED(@CELL(cells,i,j))")) + ">0",
    ),
    part(
        "BLOCKFAULT",
        "What is wrong with a block.",
        "item components",
        let(
            {"block": "@BLOCK(item)", **unpacked("block", BLOCK)},
            first_text(
                "fault",
                f"@ITEMFAULT({','.join(INPUTS)})",
                fault("lead_time", fields.ITEM["lead_time_days"]),
                'IF(AND(@GIVEN(components),@PARTSTOP(item)>0),"Components are given twice; keep one list.","")',
                "@PARTSFAULT(@BLOCKPARTS(item,components,lead_time))",
            ),
        ),
    ),
)
