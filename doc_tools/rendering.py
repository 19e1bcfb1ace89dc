"""A picture of one sheet of a workbook, as LibreOffice prints it."""

import re
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZipFile

from PIL import Image, ImageChops

PROGRAMS = ("soffice", "pdftoppm")
# Drawn large and then shrunk, as thin lines and small text come out more evenly that way.
_DOTS_PER_INCH, _SHRINK = 240, 0.5
_FOOTER_INCHES = 0.7
_MARGIN, _COLOURS = 8, 256
_FORMULA = re.compile(rb"<f(?: [^>]*)?/>|<f[ >].*?</f>", re.DOTALL)


def copy_for_printing(workbook: Path, copy: Path, sheet: str, *, saved_values: bool) -> None:
    """Hide the other sheets, so that they are not printed but charts can still read them.

    `saved_values` drops the formulas, which LibreOffice could not calculate without the add-in.
    """
    with ZipFile(workbook) as source, ZipFile(copy, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "xl/workbook.xml":
                part = _showing_only(sheet, part.decode()).encode()
            elif saved_values and name.startswith("xl/worksheets/sheet"):
                part = _FORMULA.sub(b"", part)
            target.writestr(name, part)


def _showing_only(sheet: str, xml: str) -> str:
    names = re.findall(r'<sheet name="([^"]*)"', xml)
    if escape(sheet) not in names:
        raise LookupError(f"The workbook has no sheet {sheet}, only {', '.join(names)}.")
    place = names.index(escape(sheet))
    xml = re.sub(r' (?:state|activeTab|firstSheet)="\w+"', "", xml)
    xml = xml.replace("<workbookView", f'<workbookView activeTab="{place}"')
    # LibreOffice prints even a hidden sheet if it has a print area.
    other_areas = rf'<definedName name="_xlnm.Print_Area" localSheetId="(?!{place}").*?</\w+>'
    other_sheets = rf'<sheet name="(?!{re.escape(names[place])}")[^"]*"'
    return re.sub(other_sheets, r'\g<0> state="hidden"', re.sub(other_areas, "", xml))


def printed_page(workbook: Path, page: int) -> Image.Image:
    """Without its footer and margins. The working files go beside the workbook."""
    folder, number = workbook.parent, str(page)
    # A profile of its own, or an open LibreOffice would take the job and ignore it.
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    _run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, workbook)
    options = ("-png", "-singlefile", "-r", str(_DOTS_PER_INCH), "-f", number, "-l", number)
    _run("pdftoppm", *options, workbook.with_suffix(".pdf"), workbook.with_suffix(""))
    with Image.open(workbook.with_suffix(".png")) as image:
        above_footer = (0, 0, image.width, image.height - round(_FOOTER_INCHES * _DOTS_PER_INCH))
        return _trimmed(image.convert("RGB").crop(above_footer))


def save_part(page: Image.Image, part: tuple[float, float], path: Path) -> None:
    """Save the page between those shares of its height, as a small PNG file."""
    upper, lower = (round(share * page.height) for share in part)
    kept = _trimmed(page.crop((0, upper, page.width, lower)))
    # One scale for all, so that text is the same size in every picture.
    kept = kept.resize([round(_SHRINK * side) for side in kept.size], Image.Resampling.LANCZOS)
    framed = Image.new("RGB", (kept.width + 2 * _MARGIN, kept.height + 2 * _MARGIN), "white")
    framed.paste(kept, (_MARGIN, _MARGIN))
    # The default method spends its colours on the greys of text, and dulls a chart's thin lines.
    method = Image.Quantize.MAXCOVERAGE
    framed.quantize(_COLOURS, method, dither=Image.Dither.NONE).save(path, optimize=True)


def _trimmed(image: Image.Image) -> Image.Image:
    return image.crop(ImageChops.invert(image).getbbox())


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True, timeout=600)
