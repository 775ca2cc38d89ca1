"""Rebuilds every shipped list and model from ../shared/data and the `data` extra, seeded."""

import subprocess
import sys

# Each step reads what the ones before it wrote, so each gets a fresh process.
STEPS = (
    "build_lexicon",
    "build_disambiguator",
    "build_gazetteers",
    "build_word_statistics",
    "mine_names",
    "build_model",
    "build_spellings",
    "build_places",
    "build_syntax",
)

if __name__ == "__main__":
    for step in STEPS:
        print(f"== {step}", flush=True)
        subprocess.run([sys.executable, "-m", f"scripts.{step}"], check=True)
