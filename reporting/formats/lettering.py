"""A PDF's fonts and styles, and other people's text made fit for them."""

from html import escape
from importlib import resources

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

REGULAR, BOLD = "Roboto-Regular", "Roboto-Medium"
INK, FAINT, ACCENT = HexColor("#1f2933"), HexColor("#52606d"), HexColor("#1d4470")
RULE, WASH = HexColor("#cbd2d9"), HexColor("#f3f5f8")

for _name in REGULAR, BOLD:
    _font = TTFont(_name, str(resources.files("font_roboto") / "files" / f"{_name}.ttf"))
    pdfmetrics.registerFont(_font)
_DRAWN = frozenset(filter(str.isprintable, map(chr, _font.face.charToGlyph))) | {"\n", "\xa0"}


def legible(text: str) -> str:
    """A character that the font lacks is spelt out, so that none is silently lost."""
    if _DRAWN.issuperset(text):
        return text
    text = text.replace("\r\n", "\n").replace("\t", " ")
    return "".join(char if char in _DRAWN else f"[U+{ord(char):04X}]" for char in text)


def style(size: float, font: str = REGULAR, **more: object) -> ParagraphStyle:
    usual = {"fontName": font, "fontSize": size, "leading": size * 1.3, "textColor": INK}
    return ParagraphStyle("", **(usual | more))  # type: ignore[arg-type]


def paragraph(text: str, look: ParagraphStyle) -> Paragraph:
    return Paragraph(escape(legible(text), quote=False).replace("\n", "<br/>"), look)


def width(text: str, size: float, font: str = REGULAR) -> float:
    return pdfmetrics.stringWidth(text, font, size)
