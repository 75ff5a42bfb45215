FROM python:3.11-slim-bookworm

ENV PATH=/opt/mast/bin:$PATH \
    PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1 \
    MAST_CACHE=/var/cache/mast \
    MAST_DATA=/var/lib/mast

# For PDFs.
RUN apt-get update && apt-get install --yes --no-install-recommends fontconfig fonts-dejavu-core && rm -r /var/lib/apt/lists

COPY requirements.txt /src/
RUN python -m venv /opt/mast && pip install --requirement /src/requirements.txt

COPY . /src/
RUN pip install --no-deps /src \
    && useradd --uid 10001 --create-home mast \
    && install --directory --owner mast --group mast --mode 700 "$MAST_CACHE" "$MAST_DATA"

USER 10001
WORKDIR /home/mast
VOLUME /var/cache/mast /var/lib/mast
EXPOSE 8050
# Not urllib, which would send the check to the proxy that HTTP_PROXY names.
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["python", "-c", \
    "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
# This runs gunicorn.
CMD ["mast", "serve", "--host", "0.0.0.0"]
