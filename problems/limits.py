"""The largest inputs that are accepted. They keep every sum of costs inside 64 bits."""

MAX_NODES = 1_000_000
MAX_MATRIX_NODES = 10_000
MAX_DISTANCE = 10**12
MAX_QUANTITY = 10**15  # a demand or a service time; larger whole numbers are not exact as floats
MAX_FILE_BYTES = 512 * 2**20  # on disk, and again after decompression
MAX_TABLE_CELLS = 26_000_000  # a 5,000 x 5,000 matrix with its labels
