"""A picture as shades of grey from 0 to 1."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from vibench.core.arrays import Array
from vibench.core.errors import InputError
from vibench.files.arrays import read_matrix


def read_image(path: Path) -> Array:
    if path.suffix.lower() not in Image.registered_extensions():
        shades = read_matrix(path, ["image", "X", "I"], dense=True)
        if shades.min() < 0 or shades.max() > 255:
            raise InputError(f"{path}: an image's values must lie in [0, 1], or in [0, 255]")
        return shades / 255 if shades.max() > 1 else shades
    try:
        with Image.open(path) as opened:
            upright = ImageOps.exif_transpose(opened)
            if upright.mode.startswith(("I", "F")):
                shades = np.asarray(upright, dtype=float)
                return (shades / 65535 if upright.mode[0] == "I" else shades).clip(0, 1)
            paper = Image.new("RGBA", upright.size, "white")
            paper.alpha_composite(upright.convert("RGBA"))
            return np.asarray(paper.convert("L"), dtype=float) / 255
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: cannot read it as an image: {error}") from None
