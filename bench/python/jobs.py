"""Each job prepares what it can, its output included, and returns the call to be timed."""

from typing import Any, Callable

from packages import need

Array = Any
Work = Callable[[], Array]


def integral(image: Array) -> Work:
    # The entries are int32, which holds the total of white only up to 2901×2901 pixels.
    cv2 = need("cv2")
    table = cv2.integral(image)
    return lambda: cv2.integral(image, table)


def blur(image: Array, window: int) -> Work:
    cv2 = need("cv2")
    output = image.copy()
    return lambda: cv2.blur(image, (window, window), output)


def haar_like_feature(image: Array) -> Work:
    # It takes no output array, and is right only for a window at (0, 0).
    feature, transform = need("skimage.feature"), need("skimage.transform")
    height, width = image.shape
    return lambda: feature.haar_like_feature(transform.integral_image(image), 0, 0, width, height)


def detect_multi_scale(image: Array, cascade: str) -> Work:
    cv2, numpy = need("cv2"), need("numpy")
    classifier = cv2.CascadeClassifier(cascade)

    def work() -> Array:
        # Its order depends on its threads.
        boxes = numpy.array(classifier.detectMultiScale(image), "int32").reshape(-1, 4)
        return boxes[numpy.lexsort((boxes[:, 2], boxes[:, 0], boxes[:, 1]))]

    return work


JOBS: dict[str, Callable[..., Work]] = {
    "cv2.integral": integral,
    "cv2.blur": blur,
    "cv2.detectMultiScale": detect_multi_scale,
    "skimage.feature.haar_like_feature": haar_like_feature,
}
