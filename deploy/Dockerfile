# Two images: `worker`, for Dataflow or Flink, and `template`, which also launches the Flex Template.
# docs/clusters.md has the commands. Beam's tag must be its version in constraints.txt.
ARG LAUNCHER=scratch
FROM apache/beam_python3.11_sdk:2.77.0 AS worker

COPY pyproject.toml constraints.txt README.md LICENSE NOTICE /tmp/varlik/
COPY gazetteers /tmp/varlik/gazetteers
COPY ner /tmp/varlik/ner
COPY transforms /tmp/varlik/transforms
COPY pipelines /tmp/varlik/pipelines
RUN pip install --no-cache-dir --constraint /tmp/varlik/constraints.txt "/tmp/varlik[gcp]" \
    && rm -r /tmp/varlik

# Workers with this processor find the kernels compiled; the others compile them once.
ENV NUMBA_CACHE_DIR=/var/cache/varlik
RUN python -c "from ner.arrays.first_run import prepare_every_kernel; prepare_every_kernel()" \
    && varlik tag "5 Mart" \
    && chmod -R a+rwX /var/cache/varlik

ENTRYPOINT ["/opt/apache/beam/boot"]

FROM ${LAUNCHER} AS launcher

FROM worker AS template
COPY --from=launcher \
    /opt/google/dataflow/python_template_launcher /opt/google/dataflow/python_template_launcher
COPY deploy/launch.py /opt/varlik/launch.py
ENV FLEX_TEMPLATE_PYTHON_PY_FILE=/opt/varlik/launch.py
