"""The VBA that we add: a wrapper for each cell function, in the form that xlwings generates, and their help."""

from ..functions.arguments import ERROR_PREFIX
from ..functions.registry import CATEGORY, FUNCTIONS, CellFunction

#: The one function that answers in words, also when Python cannot be reached.
_EXPLAINS = "MINIMAX_CHECK"

_HELPERS = f"""\
' Range.Value rounds currency cells to four decimals, and Range.Value2 hides dates: take the best of both.
Private Function Precise(argument)
    Dim shown, exact, r As Long, c As Long
    If TypeName(argument) <> "Range" Then
        Precise = argument
        Exit Function
    End If
    shown = argument.Value
    If IsArray(shown) Then
        For c = LBound(shown, 2) To UBound(shown, 2)
            For r = LBound(shown, 1) To UBound(shown, 1)
                If VarType(shown(r, c)) = vbCurrency Then
                    If IsEmpty(exact) Then exact = argument.Value2
                    shown(r, c) = exact(r, c)
                End If
            Next r
        Next c
    ElseIf VarType(shown) = vbCurrency Then
        shown = argument.Value2
    End If
    Precise = shown
End Function

' A failed row of a column result arrives as marked text. Make it a real error, which SUM cannot skip.
Private Function WithErrors(ByVal result)
    Dim r As Long, c As Long, last As Long
    If IsArray(result) Then
        last = -1
        On Error Resume Next
        last = UBound(result, 2)
        On Error GoTo 0
        For r = LBound(result, 1) To UBound(result, 1)
            If last < 0 Then
                If IsMarked(result(r)) Then result(r) = CVErr(xlErrValue)
            Else
                For c = LBound(result, 2) To last
                    If IsMarked(result(r, c)) Then result(r, c) = CVErr(xlErrValue)
                Next c
            End If
        Next r
    End If
    WithErrors = result
End Function

Private Function IsMarked(cell) As Boolean
    If VarType(cell) = vbString Then IsMarked = (Left$(cell, {len(ERROR_PREFIX)}) = "{ERROR_PREFIX}")
End Function
"""

#: MacroOptions fails while no workbook is visible, as when Excel starts, so it is tried again until it works.
WORKBOOK_EVENTS = """\
Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    If Not TryHelp() Then Set Host = Application
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    If TryHelp() Then Set Host = Nothing
End Sub

Private Function TryHelp() As Boolean
    On Error GoTo later
    MinimaxRegisterHelp
    TryHelp = True
later:
    ThisWorkbook.Saved = True
End Function
"""


def _literal(text: str) -> str:
    """Text as a VBA expression in plain ASCII, which reads the same in every Windows code page."""
    escaped = text.replace('"', '""')
    return '"' + "".join(each if each.isascii() else f'" & ChrW({ord(each)}) & "' for each in escaped) + '"'


def _wrapper(function: CellFunction) -> str:
    name = function.name
    parameters = ", ".join("Optional " * each.optional + each.name for each in function.arguments)
    passed = ", ".join(f"Precise({each.name})" for each in function.arguments)
    # ThisWorkbook, not ActiveWorkbook: xlwings would load code from the sheets of the workbook that it is given.
    call = f'XLPy.CallUDF("xlfuncs", "{name}", Array({passed}), ThisWorkbook, Application.Caller)'
    return f"""\
Function {name}({parameters})
    If TypeOf Application.Caller Is Range Then On Error GoTo failed
    {name} = WithErrors({call})
    Exit Function
failed:
    {name} = {"Err.Description" if name == _EXPLAINS else "CVErr(xlErrValue)"}
End Function
"""


def functions_module() -> str:
    return "\n".join(["Option Explicit\n", *map(_wrapper, FUNCTIONS.values()), _HELPERS])


def help_module() -> str:
    lines = ["Option Explicit", "Option Private Module", "", "Sub MinimaxRegisterHelp()"]
    for function in FUNCTIONS.values():
        helps = ", _\n        ".join(_literal(each.help) for each in function.arguments)
        lines += [
            f"""    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!{function.name}", _""",
            f"        Description:={_literal(function.summary)}, _",
            f"        Category:={_literal(CATEGORY)}, ArgumentDescriptions:=Array( _",
            f"        {helps})",
        ]
    return "\n".join([*lines, "End Sub", ""])
