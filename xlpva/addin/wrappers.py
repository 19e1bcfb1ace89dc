"""The VBA that stands for each formula in Excel, and describes it to the function wizard."""

from collections.abc import Iterable

from xlpva_udfs.formulas.catalogue import Formula

# These simulate or sample, so they wait for the function wizard to close.
SLOW = {
    *("PVA_RER", "PVA_RISK", "PVA_RER_UNCERTAINTY", "PVA_TABLE"),
    *("PVA_TRUE_SPAWNERS", "PVA_TRUE_RECRUITS", "PVA_PRODUCTIVITY", "PVA_RULE_RISKS"),
    *("PVA_DIC", "PVA_POSTERIOR", "PVA_REFERENCE_POINTS"),
    *("PVA_STATUS", "PVA_MEANRS", "PVA_VIABILITY", "PVA_RECOVERY", "PVA_EXTINCTION_RISK"),
    *("PVA_HARVEST_GRID", "PVA_HARVEST_POLICIES", "PVA_LOW_RISK_GOAL"),
}


def wrappers_module(formulas: Iterable[Formula]) -> str:
    return "\n".join(["Option Explicit\n", *map(_wrapper, formulas)])


def descriptions_module(formulas: Iterable[Formula]) -> str:
    head = "Option Explicit\nOption Private Module\n\nPublic Sub DescribeFormulas()\n"
    # Excel for Mac could not compile ArgumentDescriptions, and has no formulas to describe.
    return f"{head}#If Mac Then\n#Else\n{''.join(map(_description, formulas))}#End If\nEnd Sub\n"


def _wrapper(formula: Formula) -> str:
    declared = ", ".join(
        ("Optional " if each.optional else "") + each.name for each in formula.arguments
    )
    packed = ", ".join(f"Packed({each.name})" for each in formula.arguments)
    caller = "CalculatedAfterWizard" if formula.name in SLOW else "Calculated"
    return (
        f"Public Function {formula.name}({declared})\n"
        f'    {formula.name} = {caller}("{formula.name}", Array({packed}))\n'
        "End Function\n"
    )


def _description(formula: Formula) -> str:
    helps = ", _\n        ".join(_literal(each.help) for each in formula.arguments)
    return (
        f'    Application.MacroOptions Macro:="\'" & ThisWorkbook.Name & "\'!{formula.name}", _\n'
        f'        Description:={_literal(formula.description)}, Category:="xlpva", _\n'
        f"        ArgumentDescriptions:=Array({helps})\n"
    )


def _literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
