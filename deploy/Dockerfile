# A worker image for Dataflow or Flink that is also the launcher of the Flex Template.
# Build it from the project's root: docker build -f deploy/Dockerfile -t IMAGE .
# The tag must be the version of apache-beam in constraints.txt.
FROM apache/beam_python3.11_sdk:2.77.0

COPY --from=gcr.io/dataflow-templates-base/python311-template-launcher-base:latest \
    /opt/google/dataflow/python_template_launcher /opt/google/dataflow/python_template_launcher

COPY pyproject.toml constraints.txt README.md LICENSE NOTICE /tmp/varlik/
COPY gazetteers /tmp/varlik/gazetteers
COPY ner /tmp/varlik/ner
COPY transforms /tmp/varlik/transforms
COPY pipelines /tmp/varlik/pipelines
RUN pip install --no-cache-dir --constraint /tmp/varlik/constraints.txt "/tmp/varlik[gcp]" \
    && rm -r /tmp/varlik

COPY deploy/launch.py /opt/varlik/launch.py
ENV FLEX_TEMPLATE_PYTHON_PY_FILE=/opt/varlik/launch.py

# Workers with this processor find the kernels compiled; the others compile them once.
ENV NUMBA_CACHE_DIR=/var/cache/varlik
RUN python -c "from transforms.resources import warm_up; warm_up()" \
    && chmod -R a+rwX /var/cache/varlik

ENTRYPOINT ["/opt/apache/beam/boot"]
