"""Writes a 1920×1080 grey mosaic of scikit-image's photos to standard output."""

import os
import sys

import packages

WIDTH, HEIGHT = 1920, 1080
# Three by two. All are in the package itself, so nothing is downloaded.
PHOTOS = [["astronaut.png", "coffee.png", "camera.png"], ["motorcycle_left.png", "chelsea.png", "rocket.jpg"]]


def main() -> None:
    cv2, numpy, skimage = (packages.need(name) for name in ("cv2", "numpy", "skimage"))
    folder = os.path.join(os.path.dirname(skimage.__file__), "data")
    tile = (WIDTH // 3, HEIGHT // 2)
    rows = [[cv2.resize(cv2.imread(os.path.join(folder, name), cv2.IMREAD_GRAYSCALE), tile) for name in row] for row in PHOTOS]
    sys.stdout.buffer.write(numpy.block(rows).tobytes())


if __name__ == "__main__":
    try:
        main()
    except packages.Missing as error:
        sys.exit(str(error))
