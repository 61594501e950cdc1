ARG BASE=python:3.12-slim
FROM ${BASE}

COPY requirements.txt /tmp/
RUN python3 -m venv /opt/leaderdyn && /opt/leaderdyn/bin/pip install --no-cache-dir -r /tmp/requirements.txt
COPY . /tmp/source
RUN /opt/leaderdyn/bin/pip install --no-cache-dir --no-deps /tmp/source && rm -r /tmp/source \
    && useradd --create-home leaderdyn && install -d -o leaderdyn /data

USER leaderdyn
ENV PATH=/opt/leaderdyn/bin:$PATH LEADERDYN_HOME=/data
VOLUME /data
EXPOSE 8050
# There is no sign-in, so publish the port to this computer alone: -p 127.0.0.1:8050:8050
CMD ["leaderdyn", "serve", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
