"""Sizes and limits of reading, all stated in docs/input.md."""

MIB = 1 << 20

UNIT_BYTES = 8 * MIB
BATCH_BYTES = 4 * MIB
BATCH_ROWS = 20_000
CHUNK_BYTES = MIB // 4
# The start of a file that tells its format, encoding and header.
HEAD_BYTES = MIB // 4
RAW_BYTES = 4096

RECORD_BYTES = 32 * MIB
JSON_DEPTH = 200
HTML_DEPTH = 512
HTML_NODES = 1_000_000
WARC_SEGMENTS = 1000
ROW_LINES = 200_000
PACKING_DEPTH = 6
# A file may unpack to the larger of these two.
UNPACKED_BYTES = 512 * MIB
UNPACKED_RATIO = 100

# How much of a source is held, and how much is read anew, to settle the order of its dates.
DATE_LOOKAHEAD_BYTES = 8 * MIB
DATE_SEARCH_BYTES = 64 * MIB
