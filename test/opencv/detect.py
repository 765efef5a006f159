"""detect.py FOLDER CASCADE...: writes grey images to FOLDER, and prints what each cascade finds in them as JSON."""

import json
import os
import sys
import tempfile

import cv2
import skimage


def photo(name: str):
    path = os.path.join(os.path.dirname(skimage.__file__), "data", name)
    return cv2.cvtColor(cv2.imread(path), cv2.COLOR_BGR2GRAY)


def cases():
    """Name, pixels, options."""
    astronaut = photo("astronaut.png")
    yield "astronaut", astronaut, {}
    yield "camera", photo("camera.png")[3:, :487], {"scaleFactor": 1.2}
    yield "cat", photo("chelsea.png"), {"scaleFactor": 1.07, "minSize": (40, 30)}
    yield "motorcycle", photo("motorcycle_left.png")[101:400, 2:], {"maxSize": (120, 150)}
    yield "page", photo("page.png"), {"scaleFactor": 2}
    yield "strip", astronaut[80:147], {"scaleFactor": 1.03}
    yield "column", astronaut[:, 190:257], {"scaleFactor": 1.05}
    yield "one size", astronaut[30:231, 120:331], {"minSize": (97, 97), "maxSize": (97, 97)}


def close_up(classifier, sightings):
    """An image small enough for the simulator, in which the cascade still finds something."""
    window_width = classifier.getOriginalWindowSize()[0]
    for pixels, (x, y, width, height, _) in sightings:
        for zoom in (1, 1.2, 2.1):
            scale = window_width * zoom / width
            shrunk = cv2.resize(pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_LINEAR_EXACT)
            left, top = max(round(x * scale) - 14, 0), max(round(y * scale) - 14, 0)
            crop = shrunk[top : round((y + height) * scale) + 13, left : round((x + width) * scale) + 17]
            if len(classifier.detectMultiScale(crop, minNeighbors=0)) > 0:
                return crop
    sys.exit("A cascade finds nothing, so agreeing with it would show nothing.")


def compare(folder: str, classifier, name: str, pixels, options: dict) -> dict:
    handle, path = tempfile.mkstemp(dir=folder)
    os.close(handle)
    pixels.tofile(path)
    found = {}
    for least in (0, 1 + len(name) % 3):
        boxes, counts = classifier.detectMultiScale2(pixels, minNeighbors=least, **options)
        found[least] = [[*map(int, box), int(counts[index]) if least else 1] for index, box in enumerate(boxes)]
    height, width = pixels.shape
    return {"name": name, "path": path, "width": width, "height": height, "options": options, "found": found}


def main() -> None:
    folder, *cascades = sys.argv[1:]
    photos = list(cases())
    report = {}
    for path in cascades:
        classifier = cv2.CascadeClassifier(path)
        results = [compare(folder, classifier, *case) for case in photos]
        sightings = [(case[1], box) for case, result in zip(photos, results) for box in sorted(result["found"][0])]
        report[path] = [*results, compare(folder, classifier, "close-up", close_up(classifier, sightings), {})]
    json.dump(report, sys.stdout)


main()
