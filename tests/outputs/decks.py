"""Exports as what a reader sees in them."""

import io
import re

from PIL import Image
from pptx import Presentation


def slides_of(content):
    return list(Presentation(io.BytesIO(content)).slides)


def texts_of(slide):
    cells = [cell for shape in slide.shapes if shape.has_table for cell in shape.table.iter_cells()]
    return [each.text_frame.text for each in (*(shape for shape in slide.shapes if shape.has_text_frame), *cells)]


def deck_text(content):
    return "\n".join(text for slide in slides_of(content) for text in texts_of(slide))


def picture(colour="red", size=(40, 30), kind="PNG", **more):
    Image.new("RGB", size, colour).save(content := io.BytesIO(), kind, **more)
    return content.getvalue()


def shown(content):
    """An export's text, without a report's scripts and pictures."""
    return re.sub(r"base64,[^\"]*", "", content.decode().split("</head>\n<body>")[-1])
