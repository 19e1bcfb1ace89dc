"""Calling formulas as a sheet would."""

import pandas as pd

from tests.support.excel.application import VALUE_ERROR, Excel

SETTINGS = "runs=64; rate_step=0.1; uncertainty=no"


class Sheet:
    """A workbook, with a scratch sheet."""

    def __init__(self, addin, path, **options):
        self.excel = Excel(addin, **options)
        self.excel.open(path).Worksheets.Add().Name = "Scratch"

    @property
    def escapement(self):
        return self.excel.range("Escapement!A:L")

    @property
    def harvest(self):
        return self.excel.range("Indicator stocks!A4:P60")

    @property
    def ratios(self):
        return self.excel.range("Forecast ratios!A:D")

    @property
    def populations(self):
        return self.excel.range("Populations!A1:K9")

    def __call__(self, name, *arguments):
        return self.excel.formula(f"PVA_{name}", *arguments)

    def table(self, name, *arguments):
        headings, *rows = self(name, *arguments)
        assert headings != VALUE_ERROR, rows
        return pd.DataFrame(rows, columns=headings)

    def failure(self, name, *arguments):
        error, message = self(name, *arguments)
        assert error == VALUE_ERROR
        assert message.startswith("#PVA! ")
        return message.removeprefix("#PVA! ")

    def typed(self, cell, rows):
        cells = self.excel.range(f"Scratch!{cell}").GetResize(len(rows), len(rows[0]))
        cells.Value = rows
        return cells

    def search(self, name, model=None, seed=None, settings=SETTINGS):
        inputs = (self.escapement, self.harvest, self.ratios, settings, self.populations)
        return self.table(name, *inputs, model, seed)
