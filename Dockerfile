# One image for the API and all workers. On Linux, pip's torch brings CUDA and runs without it too.
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/hamlet
COPY requirements.lock ./
# By far the largest dependency, in a layer that outlasts changes to the source.
# Such as cu126 for older NVIDIA drivers. Of two equal versions, pip prefers the one with a suffix.
ARG TORCH_BUILD=
RUN /opt/hamlet/bin/pip install --no-cache-dir --constraint requirements.lock torch \
    ${TORCH_BUILD:+--extra-index-url https://download.pytorch.org/whl/$TORCH_BUILD}
COPY . .
RUN /opt/hamlet/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/hamlet hamlet
COPY --from=build /opt/hamlet /opt/hamlet
ENV PATH=/opt/hamlet/bin:$PATH HAMLET_HOME=/var/lib/hamlet
USER 10001:10001
WORKDIR /var/lib/hamlet
EXPOSE 8000
CMD ["hamlet", "serve", "--host", "0.0.0.0"]
