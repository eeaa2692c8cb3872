# From the top of the repository:
#   docker build -f deploy/kubernetes/Dockerfile -t seisdask .
FROM python:3.11-slim

# tini passes signals on, and reaps the processes that a user's solver leaves.
RUN apt-get update \
    && apt-get install -y --no-install-recommends tini \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md /src/
COPY seisdask /src/seisdask
RUN pip install --no-cache-dir "/src[records,s3]" \
    && rm -rf /src \
    && useradd --uid 1000 --create-home seisdask

# All that is written outside the output folder goes to /tmp, so the root can be read-only.
ENV SEISDASK_CACHE=/tmp/seisdask MPLCONFIGDIR=/tmp/matplotlib XDG_CACHE_HOME=/tmp/cache \
    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 1000:1000
WORKDIR /tmp
ENTRYPOINT ["tini", "--"]
CMD ["seisdask", "--help"]
