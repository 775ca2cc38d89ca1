"""`python -m scripts.benchmarks`: see `compare`."""

from pipelines.runners.tuning import tune_process

if __name__ == "__main__":
    tune_process()  # before NumPy is imported, as in a worker
    from scripts.benchmarks.compare import main

    main()
