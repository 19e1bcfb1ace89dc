"""The program that Excel starts on Windows: the function server, or one button's work."""

import os
import sys
import traceback

from xlpva_udfs.loading import without_xlwings_extras


def serve(class_id: str) -> None:
    with without_xlwings_extras():
        import xlwings

    # If the formulas cannot load, the start fails once, and not in every cell.
    import xlpva_udfs.functions  # noqa: F401

    xlwings.serve(class_id)


def press(tag: str, run: str, window: str) -> None:
    """For a computer on which Excel cannot reach the server."""
    with without_xlwings_extras():
        import xlwings
        from xlwings import _xlwindows

    from xlpva_udfs.buttons import actions

    actions.press(tag, int(run), xlwings.App(impl=_xlwindows.App(xl=int(window))))


def main(task: str, *arguments: str) -> None:
    status = 1
    try:
        # Windows looks for programs and libraries in the current folder, which may be a workbook's.
        os.chdir(sys.prefix)
        if task == "serve":
            serve(*arguments)
        else:
            press(*arguments)
        status = 0
    except Exception:
        traceback.print_exc()
    finally:
        # At a normal exit, xlwings ends any Excel that has no workbook open.
        os._exit(status)


if __name__ == "__main__":
    main(*sys.argv[1:])
