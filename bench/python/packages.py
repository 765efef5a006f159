"""Imports on demand, so that a filtered run needs only the packages of its own rows."""

import importlib
import sys
from types import ModuleType

# Module: its name in the report, its Debian package and its pip package.
PACKAGES = {
    "numpy": ("NumPy", "python3-numpy", "numpy"),
    "cv2": ("OpenCV", "python3-opencv", "opencv-contrib-python-headless"),
    "PIL": ("Pillow", "python3-pil", "pillow"),
    "skimage": ("scikit-image", "python3-skimage", "scikit-image"),
}

threads = 1


class Missing(Exception):
    """The message says what to install."""


def need(name: str) -> ModuleType:
    try:
        module = importlib.import_module(name)
    except ImportError as error:
        title, debian, pip = PACKAGES[name.partition(".")[0]]
        raise Missing(
            f"{sys.executable} cannot import {title} ({error}). "
            f'Run "apt-get install {debian}" or "pip install {pip}", or set PYTHON to a Python that has it.'
        ) from error
    if name == "cv2":
        module.setNumThreads(threads)
    return module


def versions() -> list[str]:
    return [f"{title} {sys.modules[name].__version__}" for name, (title, *_) in PACKAGES.items() if name in sys.modules]
