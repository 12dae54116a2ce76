"""The VBA that we add: a wrapper for each cell function, in the form that xlwings generates, and their help."""

from ..functions.arguments import ERROR_PREFIX
from ..functions.registry import CATEGORY, FUNCTIONS, CellFunction
from .python import Python

#: The one function that answers in words, also when Python cannot be reached.
_EXPLAINS = "MINIMAX_CHECK"

_HELPERS = f"""\
' The DLL forgets that Python failed to start, so every formula would wait for it again.
Private Function Server()
    If Len(StartFailure) > 0 Then Err.Raise 1000, Description:=StartFailure
    On Error GoTo failed
    Set Server = XLPy
    Exit Function
failed:
    StartFailure = "Python did not start. Run minimax addin doctor, then restart Excel. " & Left$(Err.Description, 180)
    Err.Raise 1000, Description:=StartFailure
End Function

Private Function Reason(ByVal said As String) As String
    If InStr(said, "Traceback") > 0 Then said = "Python cannot load the functions. Run minimax addin doctor."
    Reason = said
End Function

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

#: MacroOptions fails while no workbook is visible, as when Excel starts, so it is tried again with the first. Some
#: versions of Excel allow it only while the add-in is an ordinary workbook, which is the last resort.
WORKBOOK_EVENTS = """\
Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    If Not TryHelp() Then Set Host = Application
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    Set Host = Nothing
    If TryHelp() Then Exit Sub
    On Error Resume Next
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    TryHelp
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Wb.Activate
    Application.ScreenUpdating = True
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
    call = f'Server().CallUDF("xlfuncs", "{name}", Array({passed}), ThisWorkbook, Application.Caller)'
    return f"""\
Function {name}({parameters})
    If TypeOf Application.Caller Is Range Then On Error GoTo failed
    {name} = WithErrors({call})
    Exit Function
failed:
    {name} = {"Reason(Err.Description)" if name == _EXPLAINS else "CVErr(xlErrValue)"}
End Function
"""


def functions_module() -> str:
    return "\n".join(
        ["Option Explicit\n", "Private StartFailure As String\n", *map(_wrapper, FUNCTIONS.values()), _HELPERS]
    )


def python_module(python: Python) -> str:
    return f"""\
Option Explicit
Option Private Module

Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal FileName As LongPtr) As LongPtr

Function MinimaxProgram() As String
    MinimaxProgram = {_literal(python.program)}
End Function

Function MinimaxPrelude() As String
    MinimaxPrelude = {_literal(python.prelude)}
End Function

Function MinimaxLoaded(ByVal DllName As String) As Boolean
    Dim folder As String
    folder = {_literal(python.dll_folder)}
    If Len(folder) > 0 Then MinimaxLoaded = (LoadLibraryW(StrPtr(folder & "\\" & DllName)) <> 0)
End Function
"""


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
