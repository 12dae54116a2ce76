"""The ten named LAMBDAs, and the parts that solve an item for them."""

from collections.abc import Callable, Mapping, Sequence

from solver import fields, result_fields
from solver.paper.notes import Note
from solver.paper.policy import TIE

from ....views.item import MODELS
from ...book import quoted
from .. import formulas
from ..formulas import ALL, Model, spelt
from .language import Lambda, first_over, first_text, let, part, sum_over, unpacked
from .reading import BLOCK, INPUTS, fault

_ERROR = "#VALUE!"
_ITEM = (
    "yearly_demand",
    "order_cost",
    "yearly_holding",
    "daily_variance",
    "alpha",
    "waits",
    "daily_mean",
    "typed_daily_mean",
)
_POLICY = ("size", "level", "safety", "lead", "cost", *formulas.COST_SPLIT, "fill", "crash", "spread")
_ARGUMENTS = (*INPUTS[:5], "lead_time", *INPUTS[5:], "model")
_OPTIONAL = " ".join(name + "?" * (at > 5) for at, name in enumerate(_ARGUMENTS))


def _of_item() -> dict[str, str]:
    return unpacked("item", _ITEM) | {"daily_demand": formulas.DAILY_DEMAND, "daily_holding": formulas.DAILY_HOLDING}


def _by_model(formula: Callable[[Model], str]) -> str:
    return f"IF(model=1,{formula(ALL[0])},IF(model=2,{formula(ALL[1])},{formula(ALL[2])}))"


def _item() -> str:
    values = {
        "period_days": spelt(formulas.PERIOD_DAYS, period_name="LOWER(period)"),
        "yearly_demand": formulas.YEARLY_DEMAND,
        "daily_demand": formulas.DAILY_DEMAND,
        "typed_daily_mean": formulas.TYPED_DAILY_MEAN,
    }
    waits = 'IF(backorder_rate="",1,backorder_rate)'
    row = (
        f"yearly_demand,order_cost,holding_cost,{formulas.DAILY_VARIANCE},{formulas.ALPHA},{waits},"
        f"{formulas.DAILY_MEAN}"
    )
    return let(values, f"HSTACK({row},typed_daily_mean)")


def _at() -> str:
    answered = {
        "span": _by_model(lambda model: model.span),
        "cycle": _by_model(lambda model: model.cycle),
        "variance": "daily_variance*span",
        "short": _by_model(lambda model: model.allowed_shortage),
        "safety": formulas.SAFETY_STOCK,
        "orders": _by_model(lambda model: model.orders),
    }
    row = ["size", formulas.LEVEL, "safety", "lead", formulas.COST, *formulas.COST_SPLIT.values(), formulas.GUARANTEE]
    policy = let(answered, f"HSTACK({','.join(row)},crash,SQRT(variance))")
    sized = _of_item() | {"lead_variance": "daily_variance*lead", "size": _by_model(lambda model: model.size)}
    return let(sized, f'IF(size="",MAKEARRAY(1,{len(_POLICY)},LAMBDA(i,j,"")),{policy})')


def _best() -> str:
    def crashed(value: str) -> str:
        return sum_over("ROWS(steps)", "i", f"IF(INDEX(steps,i,3)<{formulas.WORTH_PAYING},{value},0)")

    lead = f"SUM(CHOOSECOLS(steps,1))-{crashed('INDEX(steps,i,2)')}"
    return let(
        {"breakeven": "@PRICE(item,model)"}, f"@AT(item,model,{lead},{crashed('INDEX(steps,i,2)*INDEX(steps,i,3)')})"
    )


def _shape(names: Sequence[str]) -> dict[str, str]:
    """How many items there are among some arguments, and whether they run across."""
    sizes = ",".join(f"@ROWS({name})*@COLUMNS({name})" for name in names)
    return {"count": f"MAX({sizes})", "across": f"MAX({','.join(f'@ROWS({name})' for name in names)})=1"}


def _ragged(names: Sequence[str]) -> str:
    fitting = ",".join(f"@FITS({name},count)" for name in names)
    return f'IF(AND({fitting}),"","Each argument must be one value, or one column or row as long as the others.")'


def _each(names: Sequence[str], problem: str, value: str, shared_problem: str) -> str:
    """A value for each item; or, if ``explain``, the first thing that is wrong. An empty row gives no text."""
    spare = "+".join(f"IF(@ROWS({name})*@COLUMNS({name})>1,@ISFILLED(@PICK({name},k)),0)" for name in names)
    values = {"spare": f"LAMBDA(k,AND(count>1,{spare}=0))", "problem": f"LAMBDA(k,{problem})", "shared": shared_problem}
    in_row = 'IF(spare(k),"",LET(said,problem(k),IF(OR(said="",count=1),said,"Row "&k&": "&said)))'
    one = f'LAMBDA(k,IF(spare(k),"",IF(problem(k)="",{value},{_ERROR})))'
    cells = "IF(count=1,answer(1),MAKEARRAY(IF(across,1,count),IF(across,count,1),LAMBDA(i,j,answer(MAX(i,j)))))"
    explained = f'IF(shared="",{first_over("count", "k", in_row)},shared)'
    return let(values | {"answer": one}, f'IF(explain,{explained},IF(shared="",{cells},{_ERROR}))')


def _result() -> str:
    """``kinds`` is 1 for a field of continuous review only, 2 for one of periodic review only, and 0 for either."""
    runs_across = ",".join(f"AND(@ROWS({name})=1,@COLUMNS({name})>1)" for name in INPUTS)
    columns = [*INPUTS, "days"]
    picked = ",".join(f"@PICK({name},k)" for name in INPUTS)
    values = {
        "listed": f"AND(@COLUMNS(lead_time)>1,NOT(AND(@ROWS(lead_time)=1,OR({runs_across}))))",
        "days": "IF(listed,0,lead_time)",
        "parts": 'IF(listed,@PARTS(lead_time,1),"")',
        "steps": 'IF(listed,@STEPS(parts),"")',
        "chosen": "@MODEL(@CELL(model,1,1),MAX(kinds,1))",
        **_shape(columns),
        "policy": f"LAMBDA(k,@BEST(@ITEM({picked}),chosen,IF(listed,steps,HSTACK(@PICK(days,k),0,0))))",
    }
    shared = first_text(
        _ragged(columns),
        'IF(OR(chosen=0,AND(kinds>0,(chosen=1)<>(kinds=1))),"The model must be continuous, periodic or periodic-cycle, '
        'and one that has this result.","")',
        'IF(listed,@PARTSFAULT(parts),"")',
    )
    own = first_text(
        f"@ITEMFAULT({picked})",
        let(
            {"lead": "@PICK(days,k)"},
            f'IF(@ISFILLED(lead)=0,"lead_time is required; fill it in.",'
            f"{fault('lead_time', fields.ITEM['lead_time_days'], 'lead')})",
        ),
    )
    problem = f'LET(own,{own},IF(own<>"",own,IF(INDEX(policy(k),1,1)="",{quoted(Note.NO_PERIODIC.sentence)},"")))'
    return let(values, _each(columns, problem, "INDEX(policy(k),1,field)", shared))


def _bound() -> str:
    names = ("mean", "sd", "level")
    cells = {f"its_{name}": f"@PICK({name},k)" for name in names}
    limits = [fields.ITEM["demand_sd" if name == "sd" else "current_reorder_point"] for name in names]
    problem = first_text(
        *(fault(name, field, f"its_{name}") for name, field in zip(names, limits, strict=True)),
        *(f'IF(@ISFILLED(its_{name})=0,"{name} is required; fill it in.","")' for name in names),
    )
    value = spelt(formulas.WORST_SHORTAGE, variance="its_sd^2", safety="its_level-its_mean")
    return let(_shape(names), _each(names, let(cells, problem), let(cells, value), _ragged(names)))


def _given(names: Sequence[str]) -> str:
    return ",".join(f'IF(ISOMITTED({name}),"",{name})' for name in names)


def _single(name: str, summary: str, key: str, kinds: int) -> Lambda:
    arguments = "annual_demand, order_cost, holding_cost, demand_sd, fill_rate, lead_time (days, or components)"
    help_text = f"{summary} Give {arguments}; then, if needed, backorder_rate, demand_mean, period and model."
    return Lambda(
        f"MINIMAX.{name}", help_text, _OPTIONAL, f"@RESULT({_POLICY.index(key) + 1},{kinds},FALSE,{_given(_ARGUMENTS)})"
    )


def _with_block(result: str, more: Mapping[str, str]) -> str:
    """``result`` for a sound block, which is ``solved``, with its components as ``steps``."""
    values = {
        "block": "@BLOCK(item)",
        "solved": f"@ITEM({','.join(unpacked('block', INPUTS).values())})",
        "steps": f"@STEPS(@BLOCKPARTS(item,listed,INDEX(block,1,{BLOCK.index('lead_time') + 1})))",
        "normal": "SUM(CHOOSECOLS(steps,1))",
        **more,
    }
    return f'LET(listed,{_given(["components"])},IF(@BLOCKFAULT(item,listed)="",{let(values, result)},{_ERROR}))'


def _notes() -> str:
    def joined(conditions: Mapping[Note, str]) -> str:
        return "&".join(f'IF({when},{quoted(note.sentence + " ")},"")' for note, when in conditions.items())

    periodic = formulas.PERIODIC_NOTES | {Note.WEAKER: f"AND(model=2,{formulas.PERIODIC_NOTES[Note.WEAKER]})"}
    values = _of_item() | unpacked("policy", _POLICY) | {"variance": "N(spread)^2"}
    return let(values, f"TRIM(IF(model=1,{joined(formulas.CONTINUOUS_NOTES)},{joined(periodic)}))")


def _side_by_side() -> str:
    def of(key: str, policy: str = "policy") -> str:
        return f"INDEX({policy},1,{_POLICY.index(key) + 1})"

    label = {name: field.label for name, field in result_fields.RESULT.items()}
    lines = {
        "Result": f"INDEX({{{','.join(map(quoted, MODELS))}}},1,model)",
        **{
            label[name]: f'IF(model=1,{of(key)},"")'
            for name, key in (("order_quantity", "size"), ("reorder_point", "level"))
        },
        **{
            label[name]: f'IF(model=1,"",{of(key)})'
            for name, key in (("review_days", "size"), ("target_level", "level"))
        },
        **{
            label[name]: of(key)
            for name, key in (("safety_stock", "safety"), ("lead_time_days", "lead"), ("annual_cost", "cost"))
        },
        **{f"{text} cost": of(name) for name, text in result_fields.COST_SPLIT.items()},
        label["guaranteed_fill_rate"]: of("fill"),
        label["breakeven_per_day"]: 'IF(model=1,@PRICE(solved,1),"")',
        "Saving from crashing": f'IF({of("size")}="","",MAX({of("cost", "@AT(solved,model,normal,0)")}-{of("cost")},'
        f"0))",
        "Price of periodic review": f'IF(OR(model<3,{of("size")}=""),"",'
        f"{of('cost')}-{of('cost', '@BEST(solved,1,steps)')})",
        "Notes": "@NOTES(solved,model,policy)",
    }
    column = f"LAMBDA(model,LET(policy,@BEST(solved,model,steps),VSTACK({','.join(lines.values())})))"
    return _with_block(f"HSTACK(VSTACK({','.join(map(quoted, lines))}),side(1),side(2),side(3))", {"side": column})


def _table() -> str:
    def of(key: str) -> str:
        return f"INDEX(policy,1,{_POLICY.index(key) + 1})"

    def so_far(value: str) -> str:
        return sum_over("ROWS(steps)", "m", f"IF(m<k,{value},0)")

    cost = f"INDEX(row_at(k),1,{_POLICY.index('cost') + 1})"
    values = {
        "word": 'IF(ISOMITTED(model),"",@CELL(model,1,1))',
        "chosen": f'IF(IFERROR(LOWER(word)="periodic",FALSE),INDEX(block,1,{BLOCK.index("basis") + 1}),@MODEL(word,1))',
        "ranked": "SORTBY(steps,MAKEARRAY(ROWS(steps),1,LAMBDA(i,j,IF(INDEX(steps,i,2)>0,INDEX(steps,i,3),1E+300))))",
        "count": "1+" + sum_over("ROWS(steps)", "i", "IF(INDEX(steps,i,2)>0,1,0)"),
        "row_at": f"LAMBDA(k,@AT(solved,chosen,normal-{so_far('INDEX(ranked,m,2)')},"
        f"{so_far('INDEX(ranked,m,2)*INDEX(ranked,m,3)')}))",
    }
    choice = {
        "lowest": f"REDUCE(1E+300,SEQUENCE(count),LAMBDA(least,k,MIN(least,{cost})))",
        "best": f"REDUCE(0,SEQUENCE(count),LAMBDA(found,k,IF(found>0,found,IF({cost}<=lowest+{TIE:G}*ABS(lowest),k,"
        f"0))))",
    }
    size, level = (
        f'IF(chosen=1,"{getattr(ALL[0], key)}","{getattr(ALL[1], key)}")' for key in ("size_label", "level_label")
    )
    header = (
        f'HSTACK("Lead time (days)","Crash cost per order",{size},"Safety factor",{level},"Annual cost","Guaranteed '
        f'fill rate","Best")'
    )
    factor = f'IF({of("spread")}=0,"",{of("safety")}/{of("spread")})'
    row = (
        f"LET(policy,row_at(k),HSTACK({of('lead')},{of('crash')},{of('size')},{factor},{of('level')},{of('cost')},"
        f'{of("fill")},IF(k=best,"Best","")))'
    )
    rows = let(choice, f"REDUCE({header},SEQUENCE(count),LAMBDA(above,k,VSTACK(above,{row})))")
    return _with_block(f'IF(chosen=0,{_ERROR},IF(INDEX(row_at(1),1,1)="",{_ERROR},{rows}))', values)


def _why() -> str:
    first, second, *rest = ["item", "components", *_ARGUMENTS[2:]]
    is_block = f"NOT(OR({','.join(f'@GIVEN({name})' for name in rest[:-1])}))"
    return f"IF({is_block},@BLOCKFAULT({first},{second}),@RESULT(1,0,TRUE,{first},{second},{','.join(rest)}))"


def _check() -> str:
    names = ["item", "components", *_ARGUMENTS[2:]]
    values = {f"its_{name}": _given([name]) for name in names}
    own = list(values)
    values["called"] = 'IFERROR(SUBSTITUTE(UPPER(@CELL(item,1,1)),"_","."),"")'
    by_name = (
        f'IF(OR(called="OPT.POLICY",called="MINIMAX.TABLE"),@BLOCKFAULT({own[1]},{own[2]}),@WHY({",".join(own[1:])},'
        f'""))'
    )
    values["said"] = (
        f'IF(called="MINIMAX.SHORTAGE",@BOUND(TRUE,{",".join(own[1:4])}),'
        f'IF(OR(LEFT(called,8)="MINIMAX.",called="OPT.POLICY"),{by_name},@WHY({",".join(own)})))'
    )
    return let(values, 'IF(said="","OK",said)')


PARTS = (
    part("ITEM", "An item's inputs in the model's units.", " ".join(INPUTS), _item()),
    part(
        "STEPS",
        "Components as normal days, days that can be saved, and the price of each.",
        "parts",
        "MAKEARRAY(ROWS(parts),3,LAMBDA(i,j,IF(ISNUMBER(INDEX(parts,i,j)),"
        "IF(j=2,N(INDEX(parts,i,1))-INDEX(parts,i,2),INDEX(parts,i,j)),0)))",
    ),
    part(
        "PRICE",
        "The break-even price of a day of lead time.",
        "item model",
        let(_of_item(), _by_model(lambda model: model.breakeven)),
    ),
    part("AT", "The best policy at one lead time.", "item model lead crash", _at()),
    part("BEST", "The best policy of all.", "item model steps", _best()),
    part("NOTES", "The notes on a policy.", "item model policy", _notes()),
    part(
        "FITS",
        "Whether an argument is one value, or a row or column of a length.",
        "cells count",
        "OR(@ROWS(cells)*@COLUMNS(cells)=1,AND(@ROWS(cells)*@COLUMNS(cells)=count,MIN(@ROWS(cells),"
        "@COLUMNS(cells))=1))",
    ),
    part(
        "RESULT",
        "One field of each item's policy, or what is wrong.",
        f"field kinds explain {' '.join(_ARGUMENTS)}",
        _result(),
    ),
    part("BOUND", "The worst shortage of each row, or what is wrong.", "explain mean sd level", _bound()),
    part(
        "WHY",
        "What is wrong with a block, or with separate arguments.",
        f"item components {' '.join(_ARGUMENTS[2:])}",
        _why(),
    ),
)
FUNCTIONS = (
    _single("Q", "How much to order under continuous review.", "size", 1),
    _single("ROP", "When to order: the reorder point.", "level", 1),
    _single("T", "Days between orders under periodic review.", "size", 2),
    _single("TARGET", "The level to order up to under periodic review.", "level", 2),
    _single("LEAD", "The lead time worth paying for, in days.", "lead", 0),
    _single("COST", "The annual cost of the best policy.", "cost", 0),
    Lambda(
        "MINIMAX.TABLE",
        "Every candidate lead time with its policy and cost. Give a block of labels and values; "
        "then, if needed, the components and the model.",
        "item components? model?",
        _table(),
    ),
    Lambda(
        "MINIMAX.SHORTAGE",
        "The largest expected shortage that any demand with this mean and SD can cause at a stock level.",
        "mean sd level",
        "@BOUND(FALSE,mean,sd,level)",
    ),
    Lambda(
        "MINIMAX.CHECK",
        "Says OK, or what is wrong. Give it the arguments of the function that failed; for "
        "MINIMAX.SHORTAGE, give that name first.",
        "item " + " ".join(f"{name}?" for name in ("components", *_ARGUMENTS[2:])),
        _check(),
    ),
    Lambda(
        "OPT.POLICY",
        "Both review models side by side. Give a block of labels and values, with the components "
        "below it or in a second range.",
        "item components?",
        _side_by_side(),
    ),
)
