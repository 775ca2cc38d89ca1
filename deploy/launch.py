"""Entry point of the Flex Template: its parameters, as `--name=value`, to `varlik extract`."""

import argparse
import sys

from pipelines.cli import main

VALUES = (
    *("output", "model", "format", "encoding", "id_field", "date_field", "date_order"),
    *("language", "aliases", "geonames"),
)
LISTS = ("text_field", "keep", "gazetteer")
SWITCHES = ("dedup", "near_dedup", "tokens", "phrases", "no_text", "update", "overwrite")


def command(words: list[str]) -> list[str]:
    """Whatever is not a parameter of ours is an option that the launcher gives to Beam."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--input", required=True)
    for name in (*VALUES, *LISTS):
        parser.add_argument(f"--{name}", default="")
    for name in SWITCHES:
        parser.add_argument(f"--{name}", choices=["true", "false"])
    parsed, beam_options = parser.parse_known_args(words)
    own = []
    for name in (*VALUES, *LISTS, *SWITCHES):
        flag, value = "--" + name.replace("_", "-"), getattr(parsed, name)
        if name in SWITCHES:
            own += [flag] if value == "true" else []
        else:
            own += [
                f"{flag}={one}" for one in (value.split(",") if name in LISTS else [value]) if one
            ]
    return ["extract", *parsed.input.split(","), *own, "--", *beam_options]


if __name__ == "__main__":
    sys.exit(main(command(sys.argv[1:])))
