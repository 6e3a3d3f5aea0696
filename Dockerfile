FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir "/source[cluster]" && rm -rf /source
CMD ["tractwise", "--help"]
