"""The one currency of all the files' prices."""

from collections.abc import Sequence

from planner.inputs.matching.sheet import Sheet
from planner.inputs.values.numbers import currencies
from planner.model.errors import InputError, listed

_SHARED_SIGNS = {"$", "kr", "¥"}  # many currencies are written with these


def currency_of(sheets: Sequence[Sheet]) -> str | None:
    """Several are refused. If only the charges or CPMs of a file differ, the paper's model can still use its rates."""
    of_prices = set[str]().union(*(_currencies(sheet, ("cost", "rate")) for sheet in sheets))
    if len(of_prices) > 1:
        raise InputError(f"The prices are in more than one currency: {listed(sorted(of_prices))}. Convert them to one.")
    found = set(of_prices)
    for sheet in sheets:
        own = _currencies(sheet, ("cost", "rate", "cpm", "production", "installation"))
        if len(found | own) > 1:
            fault = f"The prices are in more than one currency: {listed(sorted(found | own))}."
            sheet.ask(f"{fault} Convert them to one.", "cpm")
        else:
            found |= own
    return next(iter(found), None)


def _currencies(sheet: Sheet, wanted: Sequence[str]) -> set[str]:
    fields = [field for field in wanted if field in sheet]
    stated = {text.upper() for text in sheet.names("currency") if text and fields}
    named = {next(iter(currencies([code])), code) for code in stated}
    named = named or {sheet.meaning(field).currency for field in fields} - {""}
    in_cells = [currencies([text]) for field in fields for text in set(sheet.texts(field))]
    named |= {code for signs in in_cells if len(signs) > 1 for code in signs - _SHARED_SIGNS}  # as in $900 MXN
    written = set[str]().union(*in_cells)
    if (
        sheet.table.sheet
        and len(named) == 1
        and (others := written - named - (set() if named & {"€", "£"} else _SHARED_SIGNS))
    ):
        # A workbook's cells may keep the format of the template that it was made from.
        sheet.doubt(
            f"The prices are shown in {listed(sorted(others))}, and are taken as {min(named)}, as the sheet says."
        )
        return named
    if sheet.wording.currency and fields and not named and written <= _SHARED_SIGNS:
        return written if sheet.wording.currency in ("€", "£") and written else {sheet.wording.currency}
    return named | (written - _SHARED_SIGNS if named - {"€", "£"} else written)
