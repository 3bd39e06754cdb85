# From the repository's root: docker build -f deploy/Dockerfile -t freightdesk .
FROM python:3.11-slim AS build
RUN python -m venv /opt/freightdesk
WORKDIR /source
COPY pyproject.toml README.md ./
COPY bot bot
COPY engine engine
COPY notifiers notifiers
COPY storage storage
RUN /opt/freightdesk/bin/pip install --no-cache-dir .

FROM python:3.11-slim
COPY --from=build /opt/freightdesk /opt/freightdesk
RUN useradd --uid 10001 --user-group --home-dir /data --no-create-home freightdesk \
    && install -d -o freightdesk -g freightdesk -m 0700 /data
ENV PATH=/opt/freightdesk/bin:$PATH \
    FREIGHTDESK_HOST=0.0.0.0 \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
# A SQLite desk keeps its file here.
WORKDIR /data
VOLUME /data
EXPOSE 8080
# http.client, because urllib would send this through HTTP_PROXY.
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s --retries=3 \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ.get('FREIGHTDESK_PORT') or 8080), timeout=8); c.request('GET', '/healthz'); r = c.getresponse(); print(r.read().decode()); sys.exit(r.status != 200)"]
ENTRYPOINT ["freightdesk"]
CMD ["serve"]
