"""The result table that shows how someone's own layout was read."""

from typing import TYPE_CHECKING

from xlpva.formats.own_tables.settings import LEFT_OUT, ReadingSettings
from xlpva.report.report import PROSE, Field, Prominence, ResultTable, records
from xlpva.tables.settings import shown

if TYPE_CHECKING:
    from xlpva.formats.own_tables.account import Account

_FIELDS = [
    Field("sheet", "Sheet or file", prominence=Prominence.ALWAYS),
    Field("columns", "Columns"),
    Field("heading", "Heading", prominence=Prominence.ALWAYS),
    Field("read_as", "Read as", prominence=Prominence.ALWAYS),
    Field("detail", "Detail", PROSE, prominence=Prominence.IF_ROOM),
]


def account_table(account: "Account | None", settings: ReadingSettings) -> ResultTable:
    """It has no rows for input in our own layout."""
    given = [f"{name} = {shown(value)}" for name, value in settings if value is not None]
    return ResultTable(
        name="reading",
        sheet="How it was read",
        title="How your table was read",
        description=(
            f"It was read as {account.kind if account else 'a workbook of ours'}. Shaded lines "
            "were left out. To have a column read otherwise, name it in a setting such as "
            "spawners_column. The Notes sheet names any years or broods that were left out."
            + (f" Settings given: {'; '.join(given)}." if given else "")
        ),
        fields=_FIELDS,
        records=records(_FIELDS, map(vars, account.lines if account else ())),
        emphasis=lambda record: record["read_as"] == LEFT_OUT,
    )
